import { parseArgs, styleText } from 'node:util'

type Colour = Parameters<typeof styleText>[0]

/** The command was called wrongly: exit code 2. */
export class UsageError extends Error {}

/** Colour only on a terminal. */
export function paint(
  colour: Colour,
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  return text !== '' && stream.isTTY && stream.hasColors()
    ? styleText(colour, text, { validateStream: false })
    : text
}

export function printProblem(level: 'error' | 'warning', { message }: Error): void {
  console.error(`${paint(level === 'error' ? 'red' : 'yellow', level, process.stderr)} ${message}`)
}

export function count(number: number, one: string, many: string): string {
  return `${number} ${number === 1 ? one : many}`
}

/** The values of a flag as they were typed. cac makes numbers of `007` and of the empty text. */
export function textsOf(flag: string): string[] | undefined {
  const options = { [flag]: { type: 'string', multiple: true } } as const
  return parseArgs({ options, strict: false }).values[flag]?.map(String)
}

/** A reader such as `head` may leave early, and that is no error. */
export function openOutput(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error
  })
}

export function print(...parts: (string | Uint8Array)[]): void {
  for (const part of parts) process.stdout.write(part)
}

export function printLines(lines: Iterable<string>): void {
  print([...lines].join('\n'), '\n')
}
