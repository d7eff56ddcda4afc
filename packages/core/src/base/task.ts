export type MaybePromise<Value> = Value | Promise<Value>

/**
 * Work that waits only where its host makes it wait. It reads like an async function, with `yield*`
 * for `await`, and one body serves both a bundler's hooks and a synchronous caller such as Node's.
 */
export type Task<Result> = Generator<Promise<unknown>, Result, unknown>

export function* wait<Value>(value: MaybePromise<Value>): Task<Value> {
  const isPromise = typeof (value as Promise<Value> | undefined)?.then === 'function'
  return (isPromise ? yield value as Promise<Value> : value) as Value
}

export async function runAsync<Result>(task: Task<Result>): Promise<Result> {
  let step = task.next()
  while (!step.done) {
    step = await step.value.then(
      (value) => task.next(value),
      (error: unknown) => task.throw(error),
    )
  }
  return step.value
}

export function runSync<Result>(task: Task<Result>): Result {
  const step = task.next()
  if (step.done) return step.value
  throw new TypeError('A task that was run synchronously had to wait for a promise.')
}
