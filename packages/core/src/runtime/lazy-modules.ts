import { createEvaluator, type Linked } from '../linker/evaluate.js'

/** Gives a function that runs a module by its index in the table, after those that it imports. */
export default function lazyModules(table: [run: Linked['run'], ...deps: number[]][]) {
  const evaluate = createEvaluator()
  const modules = table.map(([run]): Linked => ({ run, deps: [] }))
  table.forEach(([, ...deps], at) => (modules[at]!.deps = deps.map((each) => modules[each]!)))
  return (index: number) => evaluate(modules[index]!)
}
