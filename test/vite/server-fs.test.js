import { createServer, mergeConfig } from 'vite'
import { describe, expect, onTestFinished, test } from 'vitest'
import { viteConfig } from '../support/bundlers.js'
import { createProject, link, modules } from '../support/project.js'

const SECRET = `export const hiddenName = 'hidden text'`

/** A dev server whose root, `app`, is all that it may serve. */
async function serve(files, fs = {}) {
  const project = createProject({ 'outside/secret.js': SECRET, 'app/main.js': '', ...files })
  const { config } = viteConfig(project, { entry: 'app/main.js', alias: { '@': 'app' } })
  const server = await createServer(
    mergeConfig(config, {
      root: project.path('app'),
      appType: 'custom',
      server: { host: '127.0.0.1', port: 0, fs: { allow: [project.path('app')], ...fs } },
    }),
  )
  onTestFinished(() => server.close())
  await server.listen()
  async function get(path) {
    const url =
      server.resolvedUrls.local[0] +
      path.slice(1).replace('<project>', project.root.replace(/^\//, ''))
    const response = await fetch(url)
    return { ok: response.ok, text: await response.text() }
  }
  async function expectRefused(path) {
    const { ok, text } = await get(path)
    expect({ path, ok }).toEqual({ path, ok: false })
    expect(text).not.toMatch(/hiddenName|hidden text/)
  }
  return { get, expectRefused }
}

describe("server.fs in Vite's dev server", () => {
  test('a request for a folder outside it gives nothing, and opens nothing', async () => {
    const { expectRefused } = await serve({ 'app/link': link('../outside') })
    for (const folder of [
      '/@fs/<project>/outside',
      '/<project>/outside',
      '/link',
      '/@id/@/link',
      '/@fs/<project>',
    ])
      for (const name of [
        '$lazy.js',
        '$all.js',
        '$exports.js',
        '$all',
        '$all.js?import',
        '$all.js?modweave-instance=a',
      ])
        await expectRefused(`${folder}/${name}`)
    await expectRefused('/@fs/<project>/outside/secret.js')
  })

  test('a request does not follow a link out of an allowed folder', async () => {
    const { expectRefused } = await serve({
      'app/a/file.js': link('../../outside/secret.js'),
      'app/b/folder': link('../../outside'),
    })
    for (const path of [
      '/a/$lazy.js',
      '/b/$all.js',
      '/$exports.js',
      '/@fs/<project>/outside/secret.js',
    ])
      await expectRefused(path)
  })

  test('a request does not list what is denied', async () => {
    const files = { 'app/keys/a.js': SECRET, 'app/lib/a.private.js': SECRET }
    const { expectRefused } = await serve(files, { deny: ['**/keys/**', '*.private.js'] })
    for (const path of ['/keys/$exports.js', '/lib/$exports.js', '/$lazy.js'])
      await expectRefused(path)
  })

  test('an import does not override what is denied', async () => {
    const files = {
      'app/keys/a.js': SECRET,
      'app/main.js': `import * as keys from './keys/$exports'`,
    }
    const { get, expectRefused } = await serve(files, { deny: ['**/keys/**'] })
    await get('/main.js')
    await expectRefused('/keys/$exports.js')
  })

  test('a request for a copy does not open what its file requires', async () => {
    const { get, expectRefused } = await serve({
      ...modules('app/a.js'),
      'app/tool.cjs': `module.exports = require('../outside/secret.js')`,
      'app/main.js': `import './a.js' with { instance: 'a', copy: 'all' }`,
    })
    const [query] = /modweave-instance=[\w-]+/.exec((await get('/main.js')).text)
    await expectRefused(`/tool.cjs?import&commonjs-body&${query}&lang.cjs`)
    await expectRefused(`/@fs/<project>/outside/secret.js?${query}&lang.js`)
    await expectRefused('/@fs/<project>/outside/secret.js')
  })

  test('an allowed folder is served, and so is one that a source imports', async () => {
    const main = `import * as all from '../outside/$all'`
    const { get } = await serve({ ...modules('app/lib/a.js'), 'app/main.js': main })
    expect((await get('/lib/$all.js')).text).toContain('/lib/a.js')
    await get('/main.js')
    expect((await get('/@fs/<project>/outside/$all.js')).text).toContain('secret.js')
    expect((await get('/@fs/<project>/outside/secret.js')).text).toContain('hidden text')
  })

  test('strict: false lifts the rules', async () => {
    const { get } = await serve({}, { strict: false })
    expect((await get('/@fs/<project>/outside/$exports.js')).text).toContain('hiddenName')
  })
})
