import {
  complete,
  createStepwiseEvaluator,
  type Evaluation,
  type Linked,
} from '../linker/evaluate.js'

/**
 * Runs the modules that have a top-level await, or import one that has, as Node would. To the
 * bundler each is synchronous, and only hands its code to `run`. The bundler reaches those calls in
 * the specification's order, so the evaluation here goes along with it, one module at a time.
 *
 * @param table For each module, the indexes of those that it imports.
 * @param entry The index of the program's entry, where that is among them.
 */
export default function waitingModules(table: number[][], entry?: number) {
  const evaluate = createStepwiseEvaluator()
  const modules = table.map((): Linked => ({ deps: [], run() {} }))
  table.forEach((deps, at) => (modules[at]!.deps = deps.map((each) => modules[each]!)))
  const passed = new Set<Linked | undefined>()
  let current: Evaluation | undefined = entry === undefined ? undefined : evaluate(modules[entry]!)
  let queue: Promise<unknown> = Promise.resolve()

  /** The modules on the way are those that the bundler has left out. */
  function advanceTo(module: Linked): boolean {
    if (passed.has(module)) return false
    for (let step; (step = current?.next()) && !step.done;) {
      passed.add(step.value)
      if (step.value === module) return true
    }
    return false
  }

  return {
    run(index: number, code: Linked['run']): Promise<void> | undefined {
      const module = modules[index]!
      module.run = code
      if (advanceTo(module)) return index === entry ? complete(current!) : undefined
      // The bundler has reached it by a way of its own, such as `require`.
      module.status = undefined
      return complete(evaluate(module))
    },

    /** The bundler does not know of an error that came after an await, and would go on past it. */
    check(index: number): void {
      const error = modules[index]!.error ?? modules[index]!.root?.error
      if (error) throw error[0]
    },

    /** Each `import()` is started only when the bundler is through with the one before. */
    async load(index: number, load: () => Promise<unknown>): Promise<unknown> {
      const started = queue.then(async () => {
        const evaluation = (current = evaluate(modules[index]!))
        evaluation.next()
        const namespace = await load().catch((error: unknown) => {
          evaluation.throw(error)
          throw error
        })
        return [namespace, complete(evaluation)] as const
      })
      queue = started.catch(() => {})
      const [namespace, finished] = await started
      await finished
      return namespace
    },
  }
}
