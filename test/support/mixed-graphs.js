import { random } from './random.js'

const KINDS = ['mjs', 'cjs', 'flagged.cjs', 'json', 'ts', 'cts', 'js']

/**
 * A random graph of ES modules, CommonJS, JSON and TypeScript, as a map of files. Each module
 * describes what its imports gave it, and `entry.mjs` exports all that as `result`.
 *
 * @param forNode Only what Node and tsx run: names that Node's lexer finds, and typed JSON imports.
 */
export function mixedGraph(seed, { forNode = false, kinds = KINDS } = {}) {
  const { times, below, chance, pick } = random(seed)
  const type = pick(['module', undefined])
  const count = 3 + below(4)
  const names = times(count, count, (at) => `m${at}.${pick(kinds)}`)
  const isCommonJs = (name) => name.endsWith('.cjs') || (name.endsWith('.js') && !type)
  const isCompiled = (name) => name.endsWith('.cts') || (name.endsWith('.ts') && !type)
  const describe = (value) =>
    `(typeof ${value} === 'object' ? [${value}.name, typeof ${value}.default, ${value}.seen] : typeof ${value} === 'function' ? ${value}() : ${value})`

  const sources = names.map((name, self) => {
    if (name.endsWith('.json')) return pick([{ name, default: 'a key' }, { name }, [name]])
    const deps = [...new Set(times(0, 3, () => self + 1 + below(count)))].flatMap(
      (at) => names[at] ?? [],
    )
    if (isCommonJs(name)) {
      const seen = deps.map(
        (dep) =>
          `((all) => [${describe('all')}, ${dep.endsWith('json') ? 0 : 'all.bump?.(), all.count'}])(require('./${dep}'))`,
      )
      const own = `exports.name = '${name}'; exports.seen = [${seen}]; exports.count = 0; exports.bump = () => ++exports.count`
      if (name.includes('flagged'))
        return `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = () => 'default of ${name}'; ${own}`
      return `${own}; Object.assign(exports, { hidden: 'hidden in ${name}' })`
    }

    const lines = []
    const seen = deps.flatMap((dep, at) => {
      const from = `from './${dep}'${dep.endsWith('json') && forNode ? ` with { type: 'json' }` : ''}`
      // To an ES module, what tsx compiles is CommonJS: not live, and with one more default export.
      const hasDefault = !forNode || !isCompiled(dep) || isCompiled(name)
      if (hasDefault) lines.push(`import d${at} ${from}`)
      const main = hasDefault ? [describe(`d${at}`)] : []
      if (dep.endsWith('json')) return main
      const takesHidden =
        isCommonJs(dep) && !dep.includes('flagged') && (!forNode || isCompiled(name))
      // It also compiles any TypeScript that is required, which makes its imports of CommonJS live.
      const isLive = hasDefault && !(forNode && name.endsWith('.ts') && type && isCommonJs(dep))
      const list = [
        'name',
        'seen',
        'bump',
        ...(isLive ? ['count'] : []),
        ...(takesHidden ? ['hidden'] : []),
      ]
      if (chance(0.3)) {
        lines.push(`import * as n${at} ${from}`)
        return [...main, ...list.map((each) => `n${at}.${each}${each === 'bump' ? '()' : ''}`)]
      }
      lines.push(`import { ${list.map((each) => `${each} as ${each}${at}`)} } ${from}`)
      return [...main, ...list.map((each) => `${each}${at}${each === 'bump' ? '()' : ''}`)]
    })
    const typed = name.endsWith('ts') ? ': number' : ''
    return [
      ...lines,
      `export const name = '${name}', seen = [${seen}]`,
      `export let count${typed} = 0; export const bump = () => ++count`,
      `export default () => 'default of ${name}'`,
    ].join('\n')
  })
  const first = names.find((name) => !name.endsWith('.json'))
  return {
    ...Object.fromEntries(names.map((name, at) => [name, sources[at]])),
    'package.json': { type },
    'entry.mjs': first ? `export { seen as result } from './${first}'` : 'export const result = []',
  }
}
