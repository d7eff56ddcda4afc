import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import {
  BUNDLERS,
  errorOf,
  esbuild,
  EVERY_HOST,
  rolldown,
  rollup,
  run,
  valueOf,
  vite,
} from '../support/bundlers.js'
import { createProject } from '../support/project.js'
import { watching } from '../support/watching.js'
import { IDENTITIES, PACKAGES, STATE } from './support.js'

describe.each(EVERY_HOST)('$name', (host) => {
  test('each name is one module, in imports, re-exports and import()', async () => {
    const value = await valueOf(host, {
      'm.js': `export { state } from './inner.js'`,
      'inner.js': STATE,
      'again.js': `export { state as again } from './m.js' with { instance: 'a' }
        export * from './inner.js' with { instance: 'b' }`,
      'main.js': `import { state as plain } from './m.js'
        import { state as a } from './m.js' with { instance: 'a' }
        import { state as b } from './m.js' with { "instance": "b", }
        import { state as odd } from './m.js' with { instance: 'a/é "?' };
        import { again, state as star } from './again.js'
        ${IDENTITIES}
        export default import('./m.js', { with: { instance: 'a' } }).then((lazy) => identities(plain, a, b, odd, again, star, lazy.state))`,
    })
    expect(value).toEqual([0, 1, 2, 3, 1, 2, 1])
  })

  test('TypeScript with its tsconfig, JSX, JSON, globs and folder imports are copied', async () => {
    const value = await valueOf(
      host,
      {
        'tsconfig.json': { compilerOptions: { jsx: 'react', jsxFactory: 'h' } },
        'data.json': { list: [] },
        'parts/p.js': STATE,
        'lazy.ts': STATE,
        'm.tsx': `import data from './data.json' with { type: 'json' }
        import * as all from './parts/$all'
        import type { Nothing } from './nowhere'
        const h = (tag: string) => ({ tag })
        const glob = import.meta.glob('./parts/*.js', { eager: true, import: 'state' })
        export default async () => [<p />, data.list, all.p.state, glob['./parts/p.js'], (await import('./lazy.ts')).state]`,
        'main.js': `import a from './m.tsx' with { instance: 'a' }; import plain from './m.tsx'
        import data from './data.json' with { type: 'json', instance: 'a' }
        ${IDENTITIES}
        export default Promise.all([a(), plain()]).then(([x, y]) => [x[0], identities(...x, ...y, data.list)])`,
      },
      { options: { types: false } },
    )
    expect(value).toEqual([{ tag: 'p' }, [0, 1, 2, 2, 4, 5, 6, 7, 7, 9, 1]])
  })

  test.each(['esm', 'cjs'])('a package with its state in an inner file (%s)', async (name) => {
    const importing = (local, settings) =>
      `import { state as ${local}, dep as ${local}Dep } from '${name}' with { ${settings} }`
    const value = await valueOf(host, {
      ...PACKAGES,
      'main.js': `${importing('a', `instance: 'a'`)}\n${importing('b', `instance: 'b'`)}
        ${importing('all', `instance: 'all', copy: 'all'`)}\n${importing('one', `instance: 'one', copy: 'module'`)}
        ${importing('two', `instance: 'two', copy: 'module'`)}
        import { state as sub } from '${name}/inner.js' with { instance: 'a' }
        ${IDENTITIES}
        export default [identities(a, b, all, one, two, sub), identities(aDep, bDep, allDep, oneDep)]`,
    })
    expect(value).toEqual([
      [0, 1, 2, 3, 3, 0],
      [0, 0, 2, 0],
    ])
  })

  test('wasm glue has two memories', async () => {
    const value = await valueOf(host, {
      'glue.js': `const bytes = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0, 5, 3, 1, 0, 1, 7, 5, 1, 1, 109, 2, 0])
        export const memory = new Uint8Array(new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.m.buffer)`,
      'main.js': `import { memory as a } from './glue.js' with { instance: 'a' }; import { memory as b } from './glue.js' with { instance: 'b' }
        a[0] = 7; export default [a[0], b[0]]`,
    })
    expect(value).toEqual([7, 0])
  })

  const CHAIN = {
    'log.js': 'export const log = []',
    'a.js': `export { word, sep } from './deep/b.js'`,
    'deep/b.js': `export { word } from '../c.js'; export { sep } from 'node:path'`,
    'c.js': `import { log } from './log.js'; log.push('c'); export const word = 'real'`,
    'fake.js': `export const word = 'fake', sep = '!'`,
  }

  test('a replaced module does not run, at any depth, built-ins too', async () => {
    const value = await valueOf(host, {
      ...CHAIN,
      'main.js': `import { word, sep } from './a.js' with { instance: 't', 'replace:./c.js': './fake.js', 'replace:path': './fake.js' }
        import { log } from './log.js'; export default [word, sep, log]`,
    })
    expect(value).toEqual(['fake', '!', []])
  })

  test('a plain import, and the stand-in itself, get the original', async () => {
    const value = await valueOf(host, {
      ...CHAIN,
      'spy.js': `import { word as real } from './c.js'; export const word = 'spy on ' + real`,
      'main.js': `import { word } from './a.js' with { instance: 't', 'replace:./c.js': './spy.js' }
        import { word as plain } from './a.js'; import { log } from './log.js'; export default [word, plain, log]`,
    })
    expect(value).toEqual(['spy on real', 'real', ['c']])
  })

  test('a cycle closes within its instance, and what is shared is not copied', async () => {
    const value = await valueOf(host, {
      'shared.js': STATE,
      'x.js': `export { back } from './y.js'; export { state as shared } from './shared.js'; ${STATE}`,
      'y.js': `import { state } from './x.js'; export const back = () => state`,
      'main.js': `import * as a from './x.js' with { instance: 'a', share: './shared.js' }; import * as plain from './x.js'
        ${IDENTITIES}; export default identities(a.state, a.back(), plain.state, plain.back(), a.shared, plain.shared)`,
    })
    expect(value).toEqual([0, 0, 2, 2, 4, 4])
  })

  test.each([
    [
      `import './m.js' with { instance: 'a', shar: './m.js' }`,
      39,
      /Did you mean 'share'.*UNKNOWN_OPTION/,
    ],
    [`import './m.js' with { instance: 'a', copy: 'deep' }`, 39, /INVALID_OPTION/],
    [
      `import './m.js' with { instance: 'a', 'replace:./no.js': './m.js' }`,
      39,
      /'\.\/no\.js'.*UNRESOLVED_IMPORT/,
    ],
    [
      `import './m.js' with { instance: 'a', 'replace:./m.js': './no.js' }`,
      39,
      /'\.\/no\.js'.*UNRESOLVED_IMPORT/,
    ],
    [`import './m.js' with { share: './m.js' }`, 24, /names none.*INVALID_OPTION/],
    [`import('./m.js', { with: { instance: name } })`, 38, /factory.*NOT_LITERAL/],
    [`import(name, { with: { instance: 'a' } })`, 8, /NOT_LITERAL/],
    [`import 'node:fs' with { instance: 'a' }`, 8, /CANNOT_COPY/],
    [`import './a.css' with { instance: 'a' }`, 8, /CANNOT_COPY/],
  ])('refuses %s at its position', async (line, column, cause) => {
    const message = await errorOf(host, {
      'm.js': STATE,
      'a.css': '',
      'main.ts': `type Stripped = {\n}\n${line}`,
    })
    expect(message).toContain(`main.ts:3:${column}: `)
    expect(message).toMatch(cause)
  })

  test('settings are compared once resolved, and a difference names both places', async () => {
    const files = (share) => ({
      'm.js': `import './s.js'; import './t.js'`,
      's.js': '',
      't.js': '',
      'sub/other.js': `import '../m.js' with { instance: 'a', share: '${share}' }`,
      'main.js': `import './m.js' with { instance: 'a', share: './s.js, ./t.js' }; import './sub/other.js'; export default 1`,
    })
    expect(await valueOf(host, files('../t.js,../s.js'))).toBe(1)
    expect(await errorOf(host, files('../s.js'))).toMatch(
      /other\.js:1:8: .* at .*main\.js:1:8.*INSTANCE_MISMATCH/,
    )
  })
})

describe.each(BUNDLERS)('$name', (host) => {
  const TWO = `import { value as a } from './m.ts' with { instance: 'a' }; import { value as b } from './m.ts' with { instance: 'b' }
    export default [a, b]`

  test('warns about a setting that no copy needs', async () => {
    const main = `import './m.js' with { instance: 'a', share: './s.js' }`
    const { warnings } = await run(host, { 'm.js': 'console.log()', 's.js': '', 'main.js': main })
    expect(warnings).toEqual([
      expect.stringMatching(/main\.js:1:39: .*'\.\/s\.js'.*UNUSED_SETTING/),
    ])
  })

  test('copies tree-shake, map to the real file, and are the same bytes in any checkout', async () => {
    const files = {
      ...PACKAGES,
      'node_modules/esm/package.json': {
        name: 'esm',
        type: 'module',
        main: 'index.js',
        sideEffects: false,
      },
      'node_modules/esm/inner.js': `console.log('shaken'); ${STATE}`,
      'leaf.ts': `type T = 1\n\nexport const stack = Error('here').stack; export const unused = () => 'shaken'`,
      'm.ts': `export { stack as value } from './leaf.ts'; export { state } from 'esm' with { instance: 'p' }`,
      'main.js': TWO,
    }
    const settings = { sourcemap: true, nodeFlags: ['--enable-source-maps'] }
    const [one, other] = [
      await run(host, files, settings),
      await run(host, files, { ...settings, folder: 'else' }),
    ]
    expect(one.value).toEqual(Array(2).fill(expect.stringContaining('/project/leaf.ts:3:22')))
    expect(
      JSON.parse(one.project.read('dist/main.js.map')).sources.filter((name) => name.includes('?')),
    ).toEqual([])
    // Vite's comments give paths from the working directory, which is not the project here.
    const [code, otherCode] = [one, other].map(({ file }) =>
      readFileSync(file, 'utf8').replaceAll(/^\/\/ ?(?:#region )?\.\.\/.*/gm, ''),
    )
    expect(code).toBe(otherCode)
    expect(code).not.toMatch(/shaken|modweave-test/)
  })

  test('an edit reaches every copy in watch mode', async () => {
    const project = createProject({
      'leaf.js': 'export const value = 1',
      'm.ts': `export * from './leaf.js'`,
      'main.js': TWO,
    })
    const { expectValue } = await watching(host, project)
    await expectValue([1, 1])
    project.write({ 'leaf.js': 'export const value = 2' })
    await expectValue([2, 2])
  })

  test('attributes that another plugin has stripped are an error', async () => {
    const read = (file) => readFileSync(file, 'utf8').replaceAll(/ with \{.*?\}/g, '')
    const stripper = {
      name: 'stripper',
      enforce: 'pre',
      load: (id) => (id.endsWith('main.js') ? read(id) : null),
    }
    const first = {
      name: 'stripper',
      setup: (build) =>
        build.onLoad({ filter: /main\.js$/ }, ({ path }) => ({ contents: read(path) })),
    }
    const settings =
      host === esbuild
        ? { esbuild: { plugins: [first, (await import('modweave/esbuild')).default()] } }
        : {
            plugins: Object.fromEntries(
              [vite, rollup, rolldown].map(({ name }) => [name, [stripper]]),
            ),
          }
    const message = await errorOf(
      host,
      { 'm.ts': 'export const value = 1', 'main.js': TWO },
      settings,
    )
    expect(message).toMatch(/main\.js:1:28: .*ATTRIBUTES_STRIPPED/)
  })
})

test.each([rollup, rolldown, esbuild])(
  '$name: a computed import that would leave the instance is an error',
  async (host) => {
    const files = {
      'parts/a.js': STATE,
      'm.js': 'export const load = (name) => import(`./parts/${name}.js`)',
      'main.js': `import { load } from './m.js' with { instance: 'a' }; import { state } from './parts/a.js'
      export default load('a').then((copy) => copy.state === state)`,
    }
    expect(await errorOf(host, files)).toMatch(/m\.js:1:38: .*CANNOT_COPY/)
    expect(await valueOf(host, files, { options: { dynamicImports: true } })).toBe(false)
  },
)
