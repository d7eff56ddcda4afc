import * as viteApi from 'vite'
import { describe, expect, test } from 'vitest'
import { BUNDLERS, errorOf, EVERY_HOST, run, valueOf } from '../support/bundlers.js'
import { modules } from '../support/project.js'

const M = {
  'log.js': 'export const log = []',
  'm/a.js': `import { log } from '../log.js'; log.push('a')
    export default 'A'; export const x = 1; export { x as 'a-b' }`,
}

describe.each(EVERY_HOST)('$name', (host) => {
  test('lazy modules run when they are asked for', async () => {
    const value = await valueOf(host, {
      ...M,
      'main.js': `import { log } from './log.js'
        const all = import.meta.glob('./m/*.js')
        const before = [...log]
        export default all['./m/a.js']().then((a) => [before, log, a.default])`,
    })
    expect(value).toEqual([[], ['a'], 'A'])
  })

  test("eager modules run before the file's other imports", async () => {
    const value = await valueOf(host, {
      ...M,
      'other.js': `import { log } from './log.js'; log.push('other')`,
      'main.js': `import './other.js'; import { log } from './log.js'
        import.meta.glob('./m/*.js', { eager: true })
        export default log`,
    })
    expect(value).toEqual(['a', 'other'])
  })

  test('a variable may have the name that hides import.meta from compilers', async () => {
    const value = await valueOf(host, {
      ...M,
      'main.js': `const _weave_meta = '_weave_meta'
        export default [_weave_meta.length, Object.keys(import.meta.glob('./m/*.js'))]`,
    })
    expect(value).toEqual([11, ['./m/a.js']])
  })

  test('import picks one export', async () => {
    const value = await valueOf(host, {
      ...M,
      'main.js': `export default Promise.all([
        import.meta.glob('./m/*.js', { eager: true, import: 'x' })['./m/a.js'],
        import.meta.glob('./m/*.js', { eager: true, import: 'a-b' })['./m/a.js'],
        import.meta.glob('./m/*.js', { eager: true, import: '*' })['./m/a.js'].x,
        import.meta.glob('./m/*.js', { import: 'default' })['./m/a.js'](),
      ])`,
    })
    expect(value).toEqual([1, 1, 1, 'A'])
  })

  test('Object.keys of the call imports nothing, and of a module gives its exports', async () => {
    const value = await valueOf(host, {
      ...M,
      'broken/b.js': 'this is not JavaScript',
      'main.js': `export default [
        Object.keys(import.meta.glob('./broken/*.js', { eager: true })),
        Object.keys(import.meta.glob('./m/*.js', { eager: true })['./m/a.js']).sort(),
      ]`,
    })
    expect(value).toEqual([['./broken/b.js'], ['a-b', 'default', 'x']])
  })

  test('only real calls change, and the file means what it meant', async () => {
    const value = await valueOf(host, {
      'm/a.js': 'export const note = (list) => list.push("called")',
      'main.js': [
        '#!/usr/bin/env node',
        `'use strict'`,
        `const __modweave_0 = 'mine'`,
        `const hiding = (Object) => import.meta.glob('./m/*.js') && Object`,
        `// import.meta.glob('./' + nope)`,
        `const list = ["import.meta.glob(x)", /import.meta.glob(x)/.source, hiding('shadowed'), __modweave_0]`,
        `import.meta.glob('./m/*.js', { eager: true })['./m/a.js'].note(list)`,
        `if (!list) import.meta.glob('./m/*.js', { eager: true })['./m/a.js'].note(list)`,
        'const arrow = () => import.meta',
        '  .glob(`./m/*.js`, /* ) */ {',
        '  })',
        'for (const key in arrow()) list.push(`${key} ${typeof import.meta.glob("./m/*.js")[key]}`)',
        'export default list',
      ].join('\n'),
    })
    const kept = ['import.meta.glob(x)', 'import.meta.glob(x)', 'shadowed', 'mine']
    expect(value).toEqual([...kept, 'called', './m/a.js function'])
  })

  test('works in TypeScript and JSX, whose pragma stays on top', async () => {
    const value = await valueOf(host, {
      ...modules('m/a.ts'),
      'view.tsx': `/** @jsxRuntime classic */ /** @jsx h */
        const h = (tag: string, { all }: { all: object }) => ({ tag, all })
        export default <p all={import.meta.glob<string>('./m/*.ts', { eager: true, import: 'default' })} />`,
      'main.ts': `import view from './view.tsx'
        const all = import.meta.glob<{ default: string }>(['./m/*.ts'] as const, { eager: true } satisfies object)
        export default [view, <string>all['./m/a.ts']!.default]`,
    })
    expect(value).toEqual([{ tag: 'p', all: { './m/a.ts': 'm/a.ts' } }, 'm/a.ts'])
  })

  const SAVED_AS = {
    'a byte-order mark': (text) => `\uFEFF${text}`,
    CRLF: (text) => text.replaceAll('\n', '\r\n'),
  }
  test.each([
    '(import.meta as any)',
    'import.meta!',
    '(import.meta as unknown as { glob(pattern: string): object; })',
  ])('%s has glob too', async (meta) => {
    const files = { ...M, 'main.ts': `export default Object.keys(${meta}.glob('./m/*.js'))` }
    expect(await valueOf(host, files, { entry: 'main.ts' })).toEqual(['./m/a.js'])
  })

  test.each(Object.keys(SAVED_AS))('a file with %s', async (form) => {
    const source = (call) =>
      SAVED_AS[form](`// ü\nexport default ['😀', import.meta.glob(${call})]`)
    const files = (call) => ({ ...modules('m/a.js'), 'main.js': source(call) })
    const good = files(`'./m/*.js', { eager: true, import: 'default' }`)
    expect(await valueOf(host, good)).toEqual(['😀', { './m/a.js': 'm/a.js' }])
    expect(await errorOf(host, files('nope'))).toContain('main.js:2:40: nope is only known')
  })

  test('a file in a legacy code page works, or the bundler names the encoding', async () => {
    const source = `// caf\xe9\nexport default Object.keys(import.meta.glob('./m/*.js'))`
    const files = { ...modules('m/a.js'), 'main.js': Buffer.from(source, 'latin1') }
    if (
      host.name === 'rolldown' ||
      (['vite', 'vite-ssr'].includes(host.name) && viteApi.rolldownVersion)
    ) {
      expect(await errorOf(host, files)).toContain('UTF-8')
    } else {
      expect(await valueOf(host, files)).toEqual(['./m/a.js'])
    }
  })

  test.each([
    ['`./${dir}/*.js`', 18, /with \* for the part that varies.*NOT_LITERAL/],
    [`['./a', other]`, 26, /other is only known.*NOT_LITERAL/],
    [`'./m/*', options`, 27, /NOT_LITERAL/],
    [`'./m/*', { eager }`, 29, /NOT_LITERAL/],
    [`'./m/*', { ...rest }`, 29, /NOT_LITERAL/],
    [`'./m/*', { eagre: true }`, 29, /Did you mean 'eager'.*UNKNOWN_OPTION/],
    [`'./m/*', { keys: 'id' }`, 29, /'path' or 'name'.*INVALID_OPTION/],
    [`'./m/*', { base: 'm' }`, 29, /INVALID_OPTION/],
    [`'./m/*', { as: 'raw', query: 'x' }`, 27, /INVALID_OPTION/],
    ['', 1, /INVALID_GLOB/],
    ['7', 18, /INVALID_GLOB/],
    [`'m/*.js'`, 18, /Start it with '\.\/'.*UNRESOLVED_PATTERN/],
  ])('refuses import.meta.glob(%s) at its position', async (call, column, cause) => {
    const files = { ...M, 'main.ts': `interface Stripped {\n}\n\nimport.meta.glob(${call})` }
    const message = await errorOf(host, files)
    expect(message).toContain(`main.ts:4:${column}: `)
    expect(message).toMatch(cause)
  })
})

describe.each(BUNDLERS)('$name', (host) => {
  test.each(['', '\uFEFF'])('source maps lead to the line and column (mark: %j)', async (mark) => {
    const line = `const all = ['😀', import.meta.glob('./m/*.js', { eager: true })]; export const place = new Error(String(all.length)).stack`
    const files = {
      ...M,
      'main.ts': `${mark}type T = 1\r\nimport.meta.glob(\r\n'./m/*.js')\r\n${line}\r\nexport default place`,
    }
    const { value } = await run(host, files, {
      sourcemap: true,
      nodeFlags: ['--enable-source-maps'],
    })
    expect(value).toContain(`/project/main.ts:4:${line.indexOf('new Error') + 1}`)
  })
})
