import { memo } from './memo.js'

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

/** As `then`, without a promise for a value that is there already. */
export function andThen<Value, Result>(
  value: MaybePromise<Value>,
  next: (value: Value) => MaybePromise<Result>,
): MaybePromise<Result> {
  return value instanceof Promise ? value.then(next) : next(value)
}

/** Gives a promise only where the task has to wait. A bundler's hook is much cheaper without one. */
export function run<Result>(task: Task<Result>): MaybePromise<Result> {
  const step = task.next()
  return step.done ? step.value : resume(task, step)
}

/**
 * Does some work for each item, side by side, so that the caller waits once. Where several fail,
 * the error is that of the first in the list.
 */
export function* mapTasks<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Task<Result>,
): Task<Result[]> {
  const results: MaybePromise<Result>[] = []
  let waits = false
  for (const item of items) {
    // Behind one that waits, a failure must take its turn too.
    const result: MaybePromise<Result> = waits ? runAsync(work(item)) : run(work(item))
    waits ||= result instanceof Promise
    results.push(result)
  }
  if (!waits) return results as Result[]
  const outcomes = (yield Promise.allSettled(results)) as PromiseSettledResult<Result>[]
  return outcomes.map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason
    return outcome.value
  })
}

/** As `memo`, for a task. Whoever asks while it is under way waits for the same result. */
export function* memoTask<Key, Value>(
  map: Map<Key, MaybePromise<Value>>,
  key: Key,
  make: () => Task<Value>,
): Task<Value> {
  const known = memo(map, key, () => run(make()))
  if (!(known instanceof Promise)) return known
  const value = yield* wait(known)
  // Whoever asks next need not wait.
  map.set(key, value)
  return value
}

export async function runAsync<Result>(task: Task<Result>): Promise<Result> {
  return run(task)
}

async function resume<Result>(
  task: Task<Result>,
  first: IteratorResult<Promise<unknown>, Result>,
): Promise<Result> {
  let step = first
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
