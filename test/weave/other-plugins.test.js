import typescript from 'rollup-plugin-esbuild'
import { describe, expect, test } from 'vitest'
import {
  adapters,
  errorOf,
  rolldown,
  rollup,
  run,
  valueOf,
  vite,
  viteDev,
  viteSsr,
} from '../support/bundlers.js'
import { createProject, modules } from '../support/project.js'

const preprocessor = (enforce) => ({
  name: 'preprocessor',
  enforce,
  transform: (code) => ({
    code: code
      .replaceAll('__BRAND__', 'acme')
      .replaceAll('__PATTERN__', `'./brands/acme/*.js'`)
      .replaceAll(/\/\/ #if[^]*?\/\/ #endif/g, ''),
    map: null,
  }),
})

describe.each([vite, viteSsr, viteDev, rollup, rolldown])(
  'beside other plugins on $name',
  (host) => {
    const { family } = host
    const files = {
      ...modules('brands/acme/a.js'),
      'debug/panel.js': 'globalThis.debugRan = true',
      'main.js': `// #if DEBUG
      import.meta.glob('./debug/*.js', { eager: true })
      // #endif
      const brand = import.meta.glob('./brands/__BRAND__/*.js', { keys: 'name', eager: true, import: 'default' })
      export default [brand, Object.keys(import.meta.glob(__PATTERN__)), 'debugRan' in globalThis, 'import.meta.glob']`,
    }

    test.each(['before', 'after'])(
      'a glob sees the edits of a plugin listed %s ours',
      async (place) => {
        const project = createProject(files)
        const ours = adapters[family]({ root: project.root })
        const all = place === 'before' ? [preprocessor(), ours] : [ours, preprocessor()]
        expect(
          await run(host, project, { plugin: false, plugins: { [family]: all } }),
        ).toMatchObject({
          value: [{ a: 'brands/acme/a.js' }, ['./brands/acme/a.js'], false, 'import.meta.glob'],
          warnings: [],
        })
      },
    )

    test('a problem keeps its position in a compiled file', async () => {
      const start = 'interface A {\n  a: string\n}\n\nconst a: A[] = [], b: object = '
      expect(
        await errorOf(host, { 'main.ts': `${start}import.meta.glob('./*', { eagre: true })` }),
      ).toContain('main.ts:5:58: Unknown')
      const { warnings } = await run(host, {
        'main.ts': `${start}import.meta.glob('./none/*')\nexport default [a, b]`,
      })
      expect(warnings).toEqual([expect.stringContaining('main.ts:5:49:')])
    })
  },
)

test('on rollup, a glob survives a compiler that removes import.meta', async () => {
  const files = {
    ...modules('m/a.js'),
    'main.js': `export default import.meta\n.glob('./m/*.js', { import: 'default' })['./m/a.js']()`,
  }
  const plugins = { rollup: [typescript({ target: 'es2017', include: /\.js$/, tsconfig: false })] }
  expect(await valueOf(rollup, files, { plugins })).toBe('m/a.js')
})

test("each filter is in the syntax of Rust's regex crate, without which Rolldown builds several times slower", async () => {
  const patternsIn = (filter) =>
    filter instanceof RegExp ? [filter] : Object.values(filter ?? {}).flatMap(patternsIn)
  const patterns = []
  const spy = {
    name: 'spy',
    // With this hook, modweave checks what other plugins load.
    load() {},
    buildStart({ plugins }) {
      for (const { resolveId, load, transform } of plugins)
        patterns.push(...patternsIn([resolveId?.filter, load?.filter, transform?.filter]))
    },
  }
  const options = { singleFile: true, direct: true }
  await run(rolldown, { 'main.js': 'export default 1' }, { options, plugins: { rolldown: [spy] } })
  expect(patterns.length).toBeGreaterThan(12)
  for (const { source } of patterns) {
    const bare = source.replaceAll(/\\\D/g, '')
    // A lookaround, a backreference, `\0`, and a `[` in a class.
    expect(bare, source).not.toMatch(/\(\?<?[=!]|\\\d|\[[^\]]*\[/)
  }
})
