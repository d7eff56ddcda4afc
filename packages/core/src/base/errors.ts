import { display } from './display.js'
import type { Task } from './task.js'

/** Every code is stable, and explained in `docs/errors.md`. */
export type ErrorCode =
  | 'UNKNOWN_OPTION'
  | 'INVALID_OPTION'
  | 'UNSUPPORTED_VERSION'
  | 'UNSUPPORTED_SET_UP'
  | 'PLUGIN_ORDER'
  | 'SYNTAX_ERROR'
  | 'NOT_LITERAL'
  | 'ENCODING'
  | 'READ_FAILED'
  | 'LIMIT_EXCEEDED'
  | 'UNADDRESSABLE_FILE'
  | 'FOLDER_NOT_FOUND'
  | 'INVALID_GLOB'
  | 'UNRESOLVED_PATTERN'
  | 'DUPLICATE_KEY'
  | 'WRITE_FAILED'
  | 'UNRESOLVED_IMPORT'
  | 'NAME_CONFLICT'
  | 'UNNAMEABLE_MODULE'
  | 'NOT_A_BARREL'
  | 'INVALID_MARKER'
  | 'TYPES_NOT_SET_UP'
  | 'FILE_NOT_FOUND'
  | 'NOT_EMBEDDABLE'
  | 'ASYNC_CYCLE'
  | 'LARGE_ASSET'
  | 'NATIVE_ADDON'
  | 'PRIVATE_FILE'
  | 'PATH_NOT_FOLLOWED'
  | 'NEEDS_SERVER'
  | 'PUBLIC_FILE_UNUSED'
  | 'INSTANCE_MISMATCH'
  | 'CANNOT_COPY'
  | 'ATTRIBUTES_STRIPPED'
  | 'NOT_TRANSFORMED'
  | 'UNUSED_SETTING'
  | 'DEPRECATED'
  | 'DYNAMIC_IMPORT_SKIPPED'

/** A file, or a position in it. Lines and columns count from 1, as editors do. */
export interface Place {
  file: string
  line?: number
  column?: number
}

export interface Problem {
  /** What is wrong, as a sentence. */
  reason: string
  /** What to do about it, as a sentence. */
  hint: string
  /** The offending value, as the user wrote it. */
  value?: unknown
  place?: Place
  cause?: unknown
}

/** An error or a warning from modweave. */
export class ModweaveError extends Error {
  override readonly name = 'ModweaveError'
  readonly code: ErrorCode
  readonly reason: string
  readonly hint: string
  readonly value: unknown
  readonly file: string | undefined
  readonly line: number | undefined
  readonly column: number | undefined

  constructor(code: ErrorCode, { reason, hint, value, place, cause }: Problem) {
    const where = place ? `${describePlace(place)}: ` : ''
    super(`${where}${reason} ${hint} [${code}]`, cause === undefined ? {} : { cause })
    this.code = code
    this.reason = reason
    this.hint = hint
    this.value = value
    this.file = place?.file
    this.line = place?.line
    this.column = place?.column
  }
}

/** Several errors, thrown as the first. A command prints them all. */
export class Errors extends ModweaveError {
  readonly all: readonly ModweaveError[]

  constructor(all: readonly [ModweaveError, ...ModweaveError[]]) {
    const { code, reason, hint, value, cause, file, line, column } = all[0]
    const place = file === undefined ? undefined : { file, line, column }
    super(code, { reason, hint, value, cause, place })
    this.all = all
  }
}

export function throwIfAny([first, ...more]: readonly ModweaveError[]): void {
  if (first) throw more.length > 0 ? new Errors([first, ...more]) : first
}

export function describePlace({ file, line, column }: Place): string {
  return [display(file), line, column].filter((part) => part !== undefined).join(':')
}

/** A file with many edits asks for many places. Its lines are searched only as far as any of those. */
let lastText: { text: string; lineStarts: number[]; ends: Iterator<RegExpExecArray> } | undefined

export function placeIn(file: string, text: string, offset: number): Required<Place> {
  if (lastText?.text !== text) {
    const lineStarts = [Number(text.startsWith('\uFEFF'))]
    lastText = { text, lineStarts, ends: text.matchAll(/\r\n?|\n/g) }
  }
  const { lineStarts, ends } = lastText
  for (let end; lineStarts.at(-1)! < offset && !(end = ends.next()).done;)
    lineStarts.push(end.value.index + end.value[0].length)
  let [line, after] = [0, lineStarts.length]
  while (after - line > 1) {
    const middle = (line + after) >> 1
    if (lineStarts[middle]! <= offset) line = middle
    else after = middle
  }
  return { file, line: line + 1, column: Math.max(0, offset - lineStarts[line]!) + 1 }
}

/** Gives a place to the errors of code that does not know who asked for its work. */
export function withPlace(error: unknown, place: Place): unknown {
  if (!(error instanceof ModweaveError) || error.file !== undefined) return error
  const { code, reason, hint, value, cause } = error
  return new ModweaveError(code, { reason, hint, value, cause, place })
}

/** The code of a failed system call, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined
}

/** Gives one of our errors as a value, for a caller that can go on after it. Other errors are thrown. */
export function attempt<Result>(work: () => Result): Result | ModweaveError {
  try {
    return work()
  } catch (error) {
    return asOurs(error)
  }
}

/** As `attempt`, for a task. */
export function* attemptTask<Result>(task: Task<Result>): Task<Result | ModweaveError> {
  try {
    return yield* task
  } catch (error) {
    return asOurs(error)
  }
}

export function asOurs(error: unknown): ModweaveError {
  if (error instanceof ModweaveError) return error
  throw error
}

/** For a result of `attempt` whose error someone else reports. */
export function unlessError<Result>(result: Result | ModweaveError): Result | undefined {
  return result instanceof ModweaveError ? undefined : result
}
