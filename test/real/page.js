import { readdirSync, statSync } from 'node:fs'
import { expect, test } from 'vitest'
import { openAlone, openPage, pageFor, serve } from '../support/browser.js'

/** What every app with pages installs. */
export const VITE = { vite: '^8.0.0', 'vite-plugin-singlefile': '^2.3.0' }

/**
 * Builds a page three times: ordinarily, with modweave, and with vite-plugin-singlefile. The first is
 * served, and the others are opened from `file://`. The page puts what it found in `globalThis.result`.
 *
 * @param page.imports Lines for the Vite config.
 * @param page.plugins Its other plugins, as source text.
 * @param page.beside What may be written beside the page.
 */
export function testPage(
  name,
  create,
  { files, result, imports = '', plugins = '', singleFile = {}, beside = /$^/, prepare },
) {
  test(name, async () => {
    const app = create({
      'index.html': pageFor('./main.js'),
      'vite.config.js': `import modweave from 'modweave/vite'
        import { viteSingleFile } from 'vite-plugin-singlefile'
        ${imports}
        const { WAY } = process.env
        export default {
          plugins: [WAY === 'ours' && modweave({ singleFile: ${JSON.stringify(singleFile)} }), WAY === 'peer' && viteSingleFile(), ${plugins}],
          build: { outDir: WAY },
        }`,
      ...files,
    })
    prepare?.(app)
    const settled = async (page, timeout) => {
      const end = Date.now() + timeout
      while ((await page.result()) === undefined && page.errors.length === 0 && Date.now() < end)
        await page.page.waitForTimeout(100)
      return (await page.result()) ?? page.errors
    }

    await app.run('WAY=ordinary vite build')
    expect(await settled(await openPage(await serve(app.path('ordinary'))), 60_000)).toEqual(result)

    await app.run('WAY=ours vite build')
    const html = app.read('ours/index.html')
    const written = readdirSync(app.path('ours'), { recursive: true }).filter((each) =>
      statSync(app.path(`ours/${each}`)).isFile(),
    )
    expect(written.filter((each) => !beside.test(each))).toEqual(['index.html'])
    expect(html.match(/modweave:|__modweave_mark|modweave-(?:data|prelude)/g)).toBeNull()
    const alone = await openAlone(html)
    expect(await settled(alone, 60_000)).toEqual(result)
    alone.expectAlone()

    const builds = await app.run('WAY=peer vite build').then(
      () => true,
      () => false,
    )
    const theirs = builds && (await openAlone(app.read('peer/index.html')))
    const works = theirs && JSON.stringify(await settled(theirs, 10_000)) === JSON.stringify(result)
    const isWhole =
      works &&
      theirs.errors.length === 0 &&
      !theirs.requests.slice(1).some((url) => url.startsWith('file:'))
    const ratio = isWhole && Buffer.byteLength(html) / statSync(app.path('peer/index.html')).size
    console.log(
      `${name}: ${Buffer.byteLength(html)} bytes; ${isWhole ? `${ratio.toFixed(3)} of the peer's` : 'the peer fails'}`,
    )
    if (isWhole) expect(ratio).toBeLessThan(1.03)
  })
}
