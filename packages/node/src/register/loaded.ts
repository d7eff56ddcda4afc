import type { ModuleSource } from 'node:module'

/** One body serves Node's synchronous hooks, and the older ones whose `next` gives a promise. */
export type Eventually<Value> = Value | Promise<Value>

export function after<Value, Result>(
  value: Eventually<Value>,
  work: (value: Value) => Result,
): Eventually<Result> {
  return value instanceof Promise ? value.then(work) : work(value)
}

const decoder = new TextDecoder()

export function textOf(source: ModuleSource): string {
  return typeof source === 'string' ? source : decoder.decode(source)
}
