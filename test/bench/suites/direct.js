import { cpSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { transformSync } from 'esbuild'
import { build, BUNDLERS, compare, range, scratch, STAR_BARREL } from '../measure.js'

const CASES = {
  'lucide-react': `export { Home, Search, Star } from 'lucide-react'`,
  'date-fns': `export { addDays, format, parseISO } from 'date-fns'`,
  'lodash-es': `export { chunk, debounce, groupBy } from 'lodash-es'`,
  'star barrel': `export { helper7, helper500, helper993 } from './lib/index.js'`,
  'many importers': range(500)
    .map((at) => `export * from './app/a${at}.js'`)
    .join('\n'),
}
const LIMITS = { 'esbuild: lucide-react': 1 / 3 }

const root = scratch([
  ...Object.entries(CASES).map(([name, source]) => [`${name}.js`, source]),
  ...STAR_BARREL,
  ...range(500).map((at) => [
    `app/a${at}.js`,
    `import { helper${at % 50} as first, helper${50 + (at % 47)} as second } from '../lib/index.js'
    export const a${at} = () => [first(), second()]`,
  ]),
  // React is not what is measured, and Rollup would need a plugin for it.
  [
    'node_modules/react/index.js',
    'export const forwardRef = (f) => f, createElement = () => {}, createContext = () => {}, useContext = () => {}, useMemo = () => {}',
  ],
  ['node_modules/react/package.json', '{"name":"react","type":"module"}'],
])
cpSync(
  join(import.meta.dirname, '../node_modules/lucide-react'),
  join(root, 'node_modules/lucide-react'),
  { recursive: true },
)
for (const name of ['date-fns', 'lodash-es'])
  symlinkSync(join(import.meta.dirname, '../node_modules', name), join(root, 'node_modules', name))

for (const bundler of BUNDLERS) {
  for (const name of Object.keys(CASES)) {
    const label = `${bundler}: ${name}`
    const [ours, peer] = [{ direct: ['lib'] }, {}].map(
      (options) => () => build(bundler, root, `${name}.js`, { options }),
    )
    const sizeOf = (run) => transformSync(run().stdout, { minify: true }).code.length
    await compare(`${label}, to no option`, {
      ours,
      peer,
      limit: LIMITS[label] ?? 1.1,
      seconds: 6,
      more: () => `size ${(sizeOf(ours) / sizeOf(peer)).toFixed(3)}×`,
    })
    // On Rollup the option is a gain in every case.
    if (bundler === 'rollup') continue
    await compare(`${label}, to the floor`, {
      ours,
      peer: () => build(bundler, root, `${name}.js`, { options: {}, floor: 'direct' }),
      limit: 1.15,
      seconds: 6,
    })
  }
}
