import { inspect } from 'node:util'
import { ModweaveError, type Place } from './errors.js'
import { lazy } from './lazy.js'

const levenshtein = lazy<typeof import('fastest-levenshtein')>('fastest-levenshtein')

/** The values that one setting takes. */
export interface Rule<T> {
  /** Completes "must be …". */
  expected: string
  accepts(value: unknown): value is T
}

export type Rules<T> = { [Name in keyof T]-?: Rule<NonNullable<T[Name]>> }

export const boolean: Rule<boolean> = {
  expected: 'true or false',
  accepts: (value) => typeof value === 'boolean',
}

export const string: Rule<string> = {
  expected: 'a string',
  accepts: (value) => typeof value === 'string',
}

export function oneOf<const T extends string>(...choices: T[]): Rule<T> {
  return {
    expected: choices.map((choice) => `'${choice}'`).join(' or '),
    accepts: (value): value is T => choices.some((choice) => choice === value),
  }
}

export function either<A, B>(a: Rule<A>, b: Rule<B>): Rule<A | B> {
  return {
    expected: `${a.expected}, or ${b.expected}`,
    accepts: (value) => a.accepts(value) || b.accepts(value),
  }
}

export function listOf<T>(item: Rule<T>, expected: string): Rule<T[]> {
  return {
    expected,
    accepts: (value): value is T[] =>
      Array.isArray(value) && value.every((each) => item.accepts(each)),
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]'
}

export function show(value: unknown): string {
  return inspect(value, { breakLength: Infinity, maxStringLength: 200, maxArrayLength: 10 })
}

/**
 * Checks options, wherever the user wrote them.
 *
 * @param subject What one of them is called in a message, such as "glob option".
 * @param placeOf Where an option stands, for those that stand in a file.
 */
export function checkSettings<T extends object>(
  given: unknown,
  rules: Rules<T>,
  subject: string,
  placeOf: (name?: string) => Place | undefined = () => undefined,
): T {
  const known = new Map<string, Rule<unknown>>(Object.entries(rules))
  const names = [...known.keys()]
  if (!isRecord(given)) {
    throw new ModweaveError('INVALID_OPTION', {
      reason: `The ${subject}s must be an object, not ${show(given)}.`,
      hint: `Pass an object with any of: ${names.join(', ')}.`,
      value: given,
      place: placeOf(),
    })
  }
  for (const [name, value] of Object.entries(given)) {
    const rule = known.get(name)
    if (!rule) {
      throw new ModweaveError('UNKNOWN_OPTION', {
        reason: `Unknown ${subject} ${show(name)}.`,
        hint: `Did you mean ${show(levenshtein().closest(name, names))}? The ${subject}s are: ${names.join(', ')}.`,
        value: name,
        place: placeOf(name),
      })
    }
    if (value !== undefined && !rule.accepts(value)) {
      throw new ModweaveError('INVALID_OPTION', {
        reason: `The ${subject} ${show(name)} cannot be ${show(value)}.`,
        hint: `It must be ${rule.expected}.`,
        value,
        place: placeOf(name),
      })
    }
  }
  return given as T
}
