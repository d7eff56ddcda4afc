import { GENERATED, type Job, type OrderPlan } from '../single-file/index.js'

type Matcher = string | RegExp | ((id: string, ...rest: never[]) => unknown)

export interface Input {
  input?: string | string[] | Record<string, string> | undefined
  plugins?: unknown
  experimental?: object | undefined
  external?: Matcher | Matcher[] | undefined
}

export function entriesOf({ input = [] }: Input): Job[] {
  return nameTwins(
    typeof input === 'string' || Array.isArray(input)
      ? [input].flat().map((entry) => ({ entry }))
      : Object.entries(input).map(([name, entry]) => ({ name, entry })),
  )
}

/** Entries of one name would overwrite each other, since each is built alone. The bundler would number them. */
function nameTwins(entries: Job[]): Job[] {
  const counts = new Map<string, number>()
  return entries.map((job) => {
    const name = job.name ?? /([^\\/]*?)(?:\.\w+)?$/.exec(job.entry)![1]!
    const count = (counts.get(name) ?? 0) + 1
    counts.set(name, count)
    return count > 1 ? { ...job, name: name + count } : job
  })
}

/** The `external` option for the second build of an entry. The bundler asks it before any plugin. */
export function externalFor(plan: OrderPlan, { external }: Input): Matcher {
  return (id: string, ...rest: never[]) => {
    const matches = (each: Matcher): unknown =>
      typeof each === 'function'
        ? each(id, ...rest)
        : typeof each === 'string'
          ? each === id
          : id.search(each) !== -1
    const isOurs = plan.externals.includes(id) || id.includes(GENERATED)
    return !isOurs && [external ?? []].flat().some(matches)
  }
}
