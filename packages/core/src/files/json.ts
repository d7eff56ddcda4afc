import { ModweaveError, placeIn } from '../base/errors.js'

export function parseJson(file: string, text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (cause) {
    const { message } = cause as SyntaxError
    const offset = /position (\d+)/.exec(message)?.[1]
    const place = offset === undefined ? { file } : placeIn(file, text, Number(offset))
    throw new ModweaveError('SYNTAX_ERROR', {
      reason: `${message}.`,
      hint: 'Correct the JSON.',
      place,
    })
  }
}
