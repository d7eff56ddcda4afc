// The modules that a second build adds. Each has the id `<GENERATED><kind>:<argument>`.
import waitingModules from '../../runtime/waiting-modules.js?minified'
import { quote } from '../../syntax/codegen.js'
import { importsIn } from '../lazy/graph.js'
import type { OrderPlan } from './plan.js'

export const GENERATED = 'modweave-order:'

type Kind = 'runtime' | 'check' | 'step' | 'stand-in' | 'default' | 'names' | 'box' | 'external'

export const generatedId = (kind: Kind, argument: string | number = ''): string =>
  `${GENERATED}${kind}:${argument}`

/** Where an import leads in a second build, if not where it led in the first. */
export function resolveGenerated(
  specifier: string,
  isStatic: boolean,
  { externals }: OrderPlan,
): { id: string; external: boolean } | undefined {
  const external = generatedId('external')
  if (specifier.startsWith(external))
    return { id: specifier.slice(external.length), external: true }
  if (specifier.startsWith(GENERATED)) return { id: specifier, external: false }
  if (!externals.includes(specifier)) return undefined
  return isStatic
    ? { id: generatedId('stand-in', specifier), external: false }
    : { id: specifier, external: true }
}

/**
 * An external that only lazy modules import must not be imported by the file itself. A step loads
 * it into a box before those modules run, and they import a stand-in that reads the box.
 *
 * @param hasSyntheticExports The bundler can take unknown names from an exported object `names`.
 *   The others do that only for a star from CommonJS.
 */
export function loadGenerated(
  id: string,
  plan: OrderPlan,
  hasSyntheticExports: boolean,
): { code: string; syntheticNamedExports?: string } {
  const [, kind, argument = ''] = /^([\w-]+):(.*)$/s.exec(
    id.slice(id.indexOf(GENERATED) + GENERATED.length),
  )!
  const from = (other: Kind, name = argument): string => quote(generatedId(other, name))
  const isRequired = plan.format === 'cjs'

  switch (kind as Exclude<Kind, 'external'>) {
    case 'runtime': {
      const { graph, waiting } = plan
      const table = [...waiting.keys()].map((each) =>
        importsIn(graph)(each).flatMap((dep) => waiting.get(dep) ?? []),
      )
      return {
        code: `export const order = ${waitingModules}(${JSON.stringify(table)}, ${waiting.get(graph.entry)})`,
      }
    }
    case 'check':
      return {
        code: `import { order } from ${from('runtime', '')}; order.check(${Number.parseInt(argument)})`,
      }
    case 'step': {
      const { modules, external } = plan.steps[Number(argument)]!
      const load = `import(${from('external', external)}).then((names) => { box.names = names })`
      const imports = modules.map((each) => `import ${quote(each)};`).join('')
      return {
        code: `${imports}import box from ${from('box', external)}; export default () => ${load}`,
      }
    }
    case 'stand-in': {
      if (!hasSyntheticExports) {
        const asModule = `export { default } from ${from('default')}; export * from ${from('names')}`
        return { code: isRequired ? `module.exports = require(${from('external')})` : asModule }
      }
      const code = isRequired
        ? `export const names = require(${quote(argument)}); export default names`
        : `import box from ${from('box')}; export const names = box.names; export default names.default`
      return { code, syntheticNamedExports: 'names' }
    }
    case 'default':
      return { code: `import box from ${from('box')}; export default box.names.default` }
    case 'names':
      return { code: `module.exports = require(${from('box')}).names` }
    case 'box':
      return { code: hasSyntheticExports ? 'export default {}' : 'module.exports = {}' }
  }
}
