/** Matches what any of these does. Their flags are dropped. */
export const anyOf = (patterns: readonly RegExp[]): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join('|'))

/**
 * The id of a module that is no file. Rust's regex crate does not know `\0`, and for a filter that
 * it cannot read, Rolldown takes an engine that is many times slower.
 */
// oxlint-disable-next-line no-control-regex
export const VIRTUAL_ID = /^\x00/
