/** A module whose imports are linked, with what the evaluation notes on it. */
export interface Linked {
  deps: Linked[]
  /** Runs the body. Returns a promise exactly where the module has a top-level await. */
  run(): Promise<unknown> | void
  /** 1: on the stack; 2: waiting for an await, its own or a dependency's; 3: done. */
  status?: 1 | 2 | 3
  /** The lowest place on the stack that it leads back to. */
  low?: number
  /** The first module of its cycle. */
  root?: Linked
  /** When it began to wait, and 0 once it is through. Waiting modules resume in this order. */
  turn?: number
  /** How many dependencies it still waits for. */
  pending?: number
  parents?: Linked[]
  /** In a box, since `undefined` can be thrown. */
  error?: [unknown]
  promise?: Promise<void>
  settle?: [resolve: () => void, reject: (error: unknown) => void]
}

/** Ends with a promise where the module must wait, and throws where it fails at once. */
export type Evaluation = Generator<Linked | undefined, Promise<void> | undefined, void>

export function complete(evaluation: Evaluation): Promise<void> | undefined {
  for (;;) {
    const step = evaluation.next()
    if (step.done) return step.value
  }
}

export function createEvaluator(): (entry: Linked) => Promise<void> | undefined {
  const evaluate = createStepwiseEvaluator()
  return (entry) => complete(evaluate(entry))
}

/**
 * The specification's evaluation of cyclic modules, without recursion. It pauses before it starts,
 * and after each module's turn, which it yields.
 */
export function createStepwiseEvaluator(): (entry: Linked) => Evaluation {
  let turns = 0

  const fail = (first: Linked, error: unknown): void => {
    const failed = [first]
    for (const module of failed) {
      if (module.status === 3) continue
      module.status = 3
      module.error = [error]
      module.settle?.[1](error)
      for (const parent of module.parents!) failed.push(parent)
    }
  }

  const start = (module: Linked): boolean =>
    !!module.run()?.then(
      () => finish(module),
      (error: unknown) => fail(module, error),
    )

  const finish = (first: Linked): void => {
    const ready: Linked[] = []
    const markDone = (module: Linked): void => {
      module.status = 3
      module.turn = 0
      module.settle?.[0]()
      for (const parent of module.parents!) {
        // A parent has no root where its evaluation was broken off.
        if (!parent.error && parent.root && !parent.root.error && !--parent.pending!)
          ready.push(parent)
      }
      ready.sort((a, b) => b.turn! - a.turn!)
    }
    if (!first.error) markDone(first)
    for (let module; (module = ready.pop());) {
      try {
        if (!module.error && !start(module)) markDone(module)
      } catch (error) {
        fail(module, error)
      }
    }
  }

  return function* (entry) {
    const stack: Linked[] = []
    const frames: [module: Linked, place: number, nextDep: number][] = []
    const enter = (module: Linked): void => {
      module.status = 1
      module.pending = 0
      module.parents = []
      frames.push([module, (module.low = stack.push(module) - 1), 0])
    }

    try {
      if (!entry.status) enter(entry)
      yield undefined
      for (let frame; (frame = frames.at(-1));) {
        const [module, place] = frame
        let dep = module.deps[frame[2]]
        if (!dep) {
          if (module.pending || start(module)) module.turn = ++turns
          frames.pop()
          for (const member of module.low === place ? stack.splice(place) : []) {
            member.status = member.turn ? 2 : 3
            member.root = module
          }
          yield module
        } else if (!dep.status) {
          enter(dep)
        } else {
          frame[2]++
          if (dep.status === 1) module.low = Math.min(module.low!, dep.low!)
          else if (!dep.error) dep = dep.root!
          if (dep.error) throw dep.error[0]
          if (dep.turn) {
            module.pending!++
            dep.parents!.push(module)
          }
        }
      }
    } catch (error) {
      for (const module of stack) {
        module.status = 3
        module.error = [error]
      }
    }

    const root = entry.error ? entry : entry.root!
    if (root.error) throw root.error[0]
    if (root.status === 3) return undefined
    return (root.promise ??= new Promise((...settle) => (root.settle = settle)))
  }
}
