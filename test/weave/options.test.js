import { ModweaveError } from 'modweave'
import { rollup as rollupApi } from 'rollup'
import { describe, expect, test } from 'vitest'
import {
  adapters,
  BUNDLERS,
  esbuild,
  OTHER_THAN_VITE,
  rollup,
  valueOf,
} from '../support/bundlers.js'
import { createProject, modules } from '../support/project.js'

describe.each(Object.keys(adapters))('%s', (name) => {
  test.each([
    [{ dynamicImport: true }, 'UNKNOWN_OPTION', "Did you mean 'dynamicImports'?"],
    [{ dynamicImports: 'yes' }, 'INVALID_OPTION', "cannot be 'yes'. It must be true or false."],
    [{ include: [7] }, 'INVALID_OPTION', 'a glob or a RegExp'],
    ['src', 'INVALID_OPTION', 'must be an object'],
  ])('refuses the options %j', (options, code, text) => {
    const call = () => adapters[name](options)
    expect(call).toThrow(ModweaveError)
    expect(call).toThrow(expect.objectContaining({ code, message: expect.stringContaining(text) }))
  })
})

describe.each(OTHER_THAN_VITE)('$name', (host) => {
  const PLACES = ['src/a.js', 'src/gen/b.js', 'c.js', '../beside/d.js', 'node_modules/pkg/index.js']
  const probe = `let searched = true; try { import.meta.glob('./none*') } catch { searched = false }; export default searched`
  const files = {
    ...Object.fromEntries(PLACES.map((place) => [place, probe])),
    'node_modules/pkg/package.json': { name: 'pkg', type: 'module' },
    'main.js': `${PLACES.map((place, at) => `import m${at} from './${place}'`).join('\n')}
      export default ['a', 'b', 'c', 'd', 'pkg'].filter((_, at) => [m0, m1, m2, m3, m4][at]).join()`,
  }

  test.each([
    [{}, 'a,b,c,d'],
    [{ include: 'src/**' }, 'a,b'],
    [{ include: 'src', exclude: ['**/gen/**'] }, 'a'],
    [{ include: '**/*.js', exclude: /gen/g }, 'a,c,d'],
    [{ include: [/\/(?!a)\w\.js$/] }, 'b,c,d'],
    [{ include: 'pkg' }, 'a,b,c,d,pkg'],
    [{ include: ['c.js', 'node_modules/pkg/**'] }, 'c,pkg'],
  ])('%o searches %s', async (options, searched) => {
    expect(await valueOf(host, files, { options, folder: 'my (app) [1]' })).toBe(searched)
  })
})

test.each(BUNDLERS)('$name: a project that lives in node_modules is searched', async (host) => {
  const files = {
    ...modules('m/a.js'),
    'main.js': `export default Object.keys(import.meta.glob('./m/*', { keys: 'name' }))`,
  }
  expect(await valueOf(host, files, { folder: 'node_modules/app' })).toEqual(['a'])
})

test("rollup: a build with an earlier build's cache sees a new file", async () => {
  const project = createProject({
    ...modules('m/a.js'),
    'main.js': `export default Object.keys(import.meta.glob('./m/*'))`,
  })
  const { output: _, ...config } = rollup.configure(project, {}).config
  const { cache } = await rollupApi(config)
  project.write(modules('m/b.js'))
  const { output } = await (await rollupApi({ ...config, cache })).generate({})
  const built = await import(`data:text/javascript,${encodeURIComponent(output[0].code)}`)
  expect(built.default).toEqual(['./m/a.js', './m/b.js'])
})

describe('esbuild', () => {
  test("keeps the user's loaders, and leaves unchanged files to later plugins", async () => {
    const call = `import.meta.glob('./m/*', { eager: true, import: 'default' })`
    const later = {
      name: 'later',
      setup: (build) =>
        build.onLoad({ filter: /a\.js$/ }, () => ({ contents: 'export default 7' })),
    }
    const files = {
      'm/a.js': '// import.meta.glob in a comment',
      'text.mjs': call,
      'main.js': `import text from './text.mjs'
        export default [${call} as object, text]`,
    }
    const settings = {
      plugins: { esbuild: [later] },
      esbuild: { loader: { '.js': 'ts', '.mjs': 'text' } },
    }
    expect(await valueOf(esbuild, files, settings)).toEqual([{ './m/a.js': 7 }, call])
  })

  test("leaves a file imported with { type: 'text' } as it is", async ({ skip }) => {
    const call = `import.meta.glob('./*')`
    const files = {
      'a.js': call,
      'main.js': `export { default } from './a.js' with { type: 'text' }`,
    }
    const control = await valueOf(esbuild, files, { plugin: false }).catch(({ message }) => message)
    skip(control.includes('is not supported'), 'This esbuild has no text imports.')
    expect(await valueOf(esbuild, files)).toBe(call)
  })

  test("joins a compiled file's source map with its own", async () => {
    const { transform } = await import('esbuild')
    const source = `type T = 1\n\nconst all = import.meta.glob('./x*'); export default new Error(String(all)).stack`
    const { code } = await transform(source, {
      loader: 'ts',
      sourcemap: 'inline',
      sourcefile: 'first.ts',
    })
    const settings = { sourcemap: true, nodeFlags: ['--enable-source-maps'] }
    expect(await valueOf(esbuild, { 'main.js': code }, settings)).toContain('project/first.ts:3:54')
  })
})
