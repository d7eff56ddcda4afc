import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { chromium } from 'playwright-core'
import { createServer, mergeConfig, preview } from 'vite'
import { expect, onTestFinished } from 'vitest'
import { findChromium } from '../../scripts/chromium.js'
import { viteConfig } from './bundlers.js'
import { createProject } from './project.js'

/** One for each of Vitest's workers. It ends with that process. */
let browser

/** A new page in real Chromium, with the errors and requests that it makes. */
export async function openPage(url) {
  const executablePath = findChromium()
  if (!executablePath) throw new Error('No Chromium. Run `npm test`, or set CHROME_BIN.')
  browser ??= chromium.launch({
    executablePath,
    handleSIGTERM: false,
    args: ['--disable-gpu', '--disable-quic'],
  })
  const page = await (await browser).newPage()
  // Closing a page in the middle of a reload can hang. It then goes with the browser.
  onTestFinished(() => Promise.race([page.close().catch(() => {}), sleep(1000)]))

  const seen = { errors: [], requests: [], loads: 0 }
  page.on('pageerror', (error) => seen.errors.push(error.message))
  page.on('console', (message) => {
    const isIcon = message.location().url.endsWith('/favicon.ico')
    if (message.type() === 'error' && !isIcon) seen.errors.push(message.text())
  })
  page.on('request', (request) => seen.requests.push(request.url()))
  page.on('load', () => seen.loads++)
  await page.goto(url)

  /** What the page has put in `globalThis.result`; nothing while it reloads. */
  const result = () => page.evaluate(() => globalThis.result).catch(() => undefined)
  return Object.assign(seen, { page, result })
}

export const pageFor = (script) =>
  `<!doctype html><meta charset="utf-8"><body><script type="module" src="${script}"></script>`

/** Serves a project with Vite's dev server, and opens its `index.html`. */
export async function openDevServer(project, settings = {}) {
  const { config, warnings } = viteConfig(project, { entry: 'index.html', ...settings })
  const server = await createServer(mergeConfig({ server: { host: '127.0.0.1', port: 0 } }, config))
  onTestFinished(() => server.close())
  await server.listen()
  return Object.assign(await openPage(server.resolvedUrls.local[0]), { server, warnings })
}

/** Opens a page from `file://`, alone in an empty folder. */
export async function openAlone(text) {
  const url = pathToFileURL(createProject({ 'page.html': text }).path('page.html')).href
  const page = await openPage(url)
  const expectAlone = () => {
    expect(page.requests.filter((each) => !/^(?:data|blob):/.test(each))).toEqual([url])
    expect(page.errors).toEqual([])
  }
  return { ...page, expectAlone }
}

/** Serves a folder as it is, and gives its URL. */
export async function serve(folder) {
  const settings = {
    root: folder,
    configFile: false,
    logLevel: 'silent',
    appType: 'mpa',
    build: { outDir: '.' },
  }
  const server = await preview({ ...settings, preview: { host: '127.0.0.1', port: 0 } })
  onTestFinished(() => server.close())
  return server.resolvedUrls.local[0]
}
