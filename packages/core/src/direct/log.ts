import { display } from '../files/paths.js'

const NAME = 'modweave:direct'

/** Follows the convention of the `debug` package: a list with `*` for anything, and `-` to leave one out. */
export function isLogging(): boolean {
  const patterns = process.env.DEBUG?.split(/[\s,]+/)
  if (!patterns) return false
  const matches = (pattern: string): boolean =>
    pattern.endsWith('*') ? NAME.startsWith(pattern.slice(0, -1)) : pattern === NAME
  return (
    patterns.some(matches) &&
    !patterns.some((each) => each.startsWith('-') && matches(each.slice(1)))
  )
}

export function log(message: string): void {
  console.error(`${NAME} ${message}`)
}

/** For a host that cannot use what was found for an import. */
export function logKept(file: string, specifier: string, cause: string): void {
  if (isLogging()) log(`${display(file)} still loads '${specifier}', because ${cause}.`)
}

/** For a host that turns the option off. */
export function logOff(cause: string): void {
  if (isLogging()) log(`is off, because ${cause}.`)
}
