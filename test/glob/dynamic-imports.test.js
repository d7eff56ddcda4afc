import { describe, expect, test } from 'vitest'
import { BUNDLERS, OTHER_THAN_VITE, run, valueOf } from '../support/bundlers.js'
import { modules } from '../support/project.js'

const options = { dynamicImports: true }
const LOCALES = modules('(l)/de.js', '(l)/sub/fr.js', 'l/de.js', 'l/sub/fr.js', 'l/x-it.js')

test.each(BUNDLERS)('$name: a variable stands for text within one segment', async (host) => {
  const value = await valueOf(
    host,
    {
      ...LOCALES,
      'main.js': `const load = (name) => import(\`./l/\${name}.js\`).then((m) => m.default, (e) => e.message)
        export default Promise.all(['de', 'nope', 'sub/fr'].map(load))`,
    },
    { options },
  )
  const unknown = (name) =>
    expect.stringContaining(`Unknown variable dynamic import: ./l/${name}.js`)
  expect(value).toEqual(['l/de.js', unknown('nope'), unknown('sub/fr')])
})

describe.each(OTHER_THAN_VITE)('$name', (host) => {
  test('by +, through an alias, in folders and with a query', async () => {
    const files = {
      ...LOCALES,
      'main.js': `const [de, sub, fr, it] = process.pid ? ['de', 'sub', 'fr', 'it'] : []
        export default Promise.all([
          import('./l/' + de + '.js'),
          import(\`@/\${de}.js\`),
          import(\`./l/\${sub}/\${fr}.js\`),
          import(\`./l/x-\${it}.js\`),
          import(\`./(l)/\${de}.js\`),
          import(\`./l/\${de}.js?raw\`),
        ]).then((all) => all.map((each) => each.default))`,
    }
    expect(await valueOf(host, files, { options, alias: { '@': 'l' } })).toEqual([
      'l/de.js',
      'l/de.js',
      'l/sub/fr.js',
      'l/x-it.js',
      '(l)/de.js',
      LOCALES['l/de.js'],
    ])
  })

  test('leaves alone what is marked, and what matches no file', async () => {
    const files = {
      'l/de.js': 'export default "source"',
      'dist/later/de.js': 'export default "at run time"',
      'dist/l/de.js': 'export default "at run time"',
      'main.js': `const name = process.pid && 'de'
        export default Promise.all([
          import(/* @vite-ignore */ \`./l/\${name}.js\`),
          import(\`./later/\${name}.js\`),
        ]).then((all) => all.map((each) => each.default))`,
    }
    expect(await valueOf(host, files, { options })).toEqual(['at run time', 'at run time'])
  })

  test('warns about a path without an extension', async () => {
    const files = { ...LOCALES, 'main.js': 'export const load = (name) => import(`./(l)/${name}`)' }
    const { warnings } = await run(host, files, { options })
    expect(warnings).toEqual([expect.stringMatching(/main\.js:1:31: .*DYNAMIC_IMPORT_SKIPPED/)])
  })
})
