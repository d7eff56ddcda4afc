import { readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { parseSync } from 'oxc-parser'
import { expect, test } from 'vitest'
import { stronglyConnected } from '../packages/core/src/base/cycles.ts'
import { REPOSITORY } from './support/project.js'

const CAPABILITIES = [
  'codemod',
  'graph',
  'loader',
  'single-file',
  'factory',
  'instance',
  'direct',
  'barrel',
  'folder',
  'glob',
  'asset',
]
/** From the top. The files beside these folders are the entry points, above them all. */
const LAYERS = [
  'hooks',
  'weave',
  ...CAPABILITIES,
  'runtime',
  'linker',
  'syntax',
  'resolve',
  'files',
  'base',
]

const SOURCE = join(REPOSITORY, 'packages/core/src')
const IMPORTS = new Map(
  readdirSync(SOURCE, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => {
      const file = name.replaceAll('\\', '/')
      const code = readFileSync(join(SOURCE, file), 'utf8')
      const { staticImports, staticExports, dynamicImports } = parseSync(file, code).module
      const specifiers = [
        ...[...staticImports, ...staticExports.flatMap(({ entries }) => entries)].map(
          (each) => each.moduleRequest?.value,
        ),
        ...dynamicImports.map(({ moduleRequest: { start, end } }) =>
          code.slice(start + 1, end - 1),
        ),
      ].filter(Boolean)
      const resolve = (each) =>
        each.startsWith('.')
          ? posix.join(posix.dirname(file), each).replace(/js(?:\?minified)?$/, 'ts')
          : each
      return [file, [...new Set(specifiers)].map(resolve)]
    }),
)
const EDGES = [...IMPORTS].flatMap(([from, targets]) => targets.map((to) => ({ from, to })))
const OWN_EDGES = EDGES.filter(({ to }) => IMPORTS.has(to))
const layerOf = (file) => (file.includes('/') ? file.split('/')[0] : undefined)

test('every folder of core is a layer, and imports point down', () => {
  const folders = new Set([...IMPORTS.keys()].map(layerOf).filter(Boolean))
  expect(LAYERS).toEqual(expect.arrayContaining([...folders]))
  expect(OWN_EDGES.length).toBeGreaterThan(IMPORTS.size)
  const depthOf = (file) => LAYERS.indexOf(layerOf(file))
  expect(OWN_EDGES.filter(({ from, to }) => depthOf(to) < depthOf(from))).toEqual([])
})

test('a capability is entered through its index, its patterns or its public types', () => {
  const entering = OWN_EDGES.filter(
    ({ from, to }) => CAPABILITIES.includes(layerOf(to)) && layerOf(to) !== layerOf(from),
  )
  expect(entering.filter(({ to }) => !/^[^/]+\/(?:index|syntax|api)\.ts$/.test(to))).toEqual([])
})

test('no files import each other, types included', () => {
  const groups = stronglyConnected(IMPORTS.keys(), (file) =>
    IMPORTS.get(file).filter((each) => IMPORTS.has(each)),
  )
  expect(groups.filter(({ length }) => length > 1)).toEqual([])
})

test('core imports no bundler, and only the hooks know unplugin', () => {
  expect(EDGES.filter(({ to }) => /^(?:vite|rollup|rolldown|esbuild)\b/.test(to))).toEqual([])
  expect(EDGES.filter(({ from, to }) => to === 'unplugin' && !from.startsWith('hooks'))).toEqual([])
})
