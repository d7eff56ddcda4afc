import { readFileSync } from 'node:fs'
import { build } from 'vite'
import { expect } from 'vitest'
import { openAlone, pageFor } from '../support/browser.js'
import { vite, viteConfig } from '../support/bundlers.js'
import { createProject, REPOSITORY } from '../support/project.js'

/** A valid image of a given width, which tells the files apart. */
export const image = (width) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="1"/>`
export const base64 = (text) => Buffer.from(text).toString('base64')
export const WASM = Buffer.from(
  '0061736d010000000105016000017f03020100070501016e00000a06010400412a0b',
  'hex',
)
export const FONT = readFileSync(`${REPOSITORY}/playground/single-page/src/dots.ttf`)

export async function buildPage(host, files, { singleFile, ...settings } = {}) {
  const project = createProject({ 'index.html': pageFor('./main.js'), 'main.js': '', ...files })
  if (host !== vite) {
    const options = { singleFile: { html: 'index.html', ...singleFile } }
    return {
      project,
      ...(await host.build(project, { options, platform: 'browser', ...settings })),
    }
  }
  const { config, warnings } = viteConfig(project, {
    options: { singleFile: { ...singleFile } },
    ...settings,
  })
  const input = settings.pages?.map((name) => project.path(name))
  await build({
    ...config,
    build: { ...config.build, rollupOptions: { input, output: { format: settings.format } } },
  })
  return { project, warnings }
}

/** Builds a page, opens it, and gives what it puts in `globalThis.result`. */
export async function resultOf(host, files, settings) {
  const { project, warnings } = await buildPage(host, files, settings)
  expect(project.list('dist')).toEqual(['index.html'])
  const html = project.read('dist/index.html')
  const page = await openAlone(html)
  await expect.poll(async () => (await page.result()) ?? page.errors[0]).toBeDefined()
  page.expectAlone()
  return { result: await page.result(), html, warnings }
}

export const STYLE_OF = `const styleOf = (selector, name) => getComputedStyle(document.querySelector(selector))[name]`
