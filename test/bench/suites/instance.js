import { build, BUNDLERS, compare, range, scratch } from '../measure.js'

/** A tree of 200 modules, each with some state. */
const graph = (folder) =>
  range(200).map((at) => {
    const children = [2 * at + 1, 2 * at + 2].filter((child) => child < 200)
    const imports = children.map(
      (child) => `import { visit as visit${child} } from './m${child}.js'\n`,
    )
    const body = `const seen${at} = new Map()
export function visit(key) {
  seen${at}.set(key, (seen${at}.get(key) ?? 0) + 1)
  return [seen${at}.size, ${children.map((child) => `visit${child}(key)`)}]
}`
    return [`${folder}/m${at}.js`, imports.join('') + body]
  })
const main = (from) =>
  range(10)
    .map((at) => `export { visit as visit${at} } from ${from(at)}`)
    .join('\n')

const root = scratch([
  ...range(10).flatMap((at) => graph(`copy${at}`)),
  ['by-hand.js', main((at) => `'./copy${at}/m0.js'`)],
  ['instances.js', main((at) => `'./copy0/m0.js' with { instance: 'i${at}' }`)],
])

for (const bundler of BUNDLERS) {
  await compare(`${bundler}: ten instances, to copied folders`, {
    ours: () => build(bundler, root, 'instances.js', { options: {} }),
    peer: () => build(bundler, root, 'by-hand.js', { options: {} }),
    limit: 1.25,
  })
  await compare(`${bundler}: ten instances, to the floor`, {
    ours: () => build(bundler, root, 'instances.js', { options: {} }),
    peer: () => build(bundler, root, 'instances.js', { floor: 'copies' }),
    limit: 1.15,
  })
}
