import { describe, expect, test } from 'vitest'
import { openAlone, pageFor } from '../support/browser.js'
import { BUNDLERS, vite } from '../support/bundlers.js'
import { createProject } from '../support/project.js'
import { base64, buildPage, FONT, image, resultOf, STYLE_OF, WASM } from './support.js'

describe.each(BUNDLERS)('$name', (host) => {
  const EVERYTHING = {
    'css/print.css': 'p { color: rgb(9, 9, 9) }',
    'css/base.css': `@import './wide.css' (min-width: 1px); @import url(./never.css) print;
      @font-face { font-family: Dots; src: url(../dots.ttf) }
      p { font-family: Dots; background: url("../twice.svg") } p::after { content: "</style>" }`,
    'css/wide.css': 'p { margin-top: 3px }',
    'css/never.css': 'p { margin-top: 4px }',
    'eager.css': 'p { padding-top: 5px }',
    'lazy.css': 'p { padding-top: 6px; border-image: url(./lazy.svg) }',
    'lazy.js': `import './lazy.css'`,
    'dots.ttf': FONT,
    'n.wasm': WASM,
    'twice.svg': image(11),
    'set.svg': image(12),
    'lazy.svg': image(13),
    'icon.svg': image(14),
    'public/logo.svg': image(15),
    'public/data.json': '{"from":"public"}',
    'public/icons.svg': `<svg xmlns="http://www.w3.org/2000/svg"><symbol id="box"><rect width="7" height="7"/></symbol></svg>`,
    'public/classic.js': `var order = ['classic']`,
    'public/deferred.js': `order.push('deferred ' + Boolean(document.querySelector('p')))`,
    'captions.vtt': 'WEBVTT',
    'main.js': `import './eager.css'; import twice from './twice.svg'
      ${STYLE_OF}
      const width = async (image) => (await image.decode(), image.naturalWidth)
      const at = (src) => width(Object.assign(new Image(), { src }))
      addEventListener('load', async () => {
        const before = styleOf('p', 'paddingTop')
        await import('./lazy.js')
        document.querySelector('#later').setAttribute('href', '/icons.svg#box')
        const { instance } = await WebAssembly.instantiateStreaming(fetch(new URL('./n.wasm', import.meta.url)))
        const uses = () => [...document.querySelectorAll('use')].map((use) => use.getBBox().width)
        for (let tries = 0; uses().includes(0) && tries < 100; tries++) await new Promise((done) => setTimeout(done, 20))
        globalThis.result = {
          order,
          styles: [styleOf('p', 'color'), styleOf('p', 'marginTop'), before, styleOf('p', 'paddingTop'), getComputedStyle(document.querySelector('p'), '::after').content],
          images: await Promise.all([...[...document.images].map(width), at(twice), at('/logo.svg'), at(styleOf('p', 'backgroundImage').slice(5, -2))]),
          font: (await document.fonts.load('9px Dots', '.')).length,
          fetched: await (await fetch('/data.json')).json(),
          wasm: instance.exports.n(),
          uses: uses(),
          links: [...document.links].map((link) => link.getAttribute('href')),
        }
      })`,
  }
  const markup = (head = '') => `<!doctype html><html><head>${head}
    <link rel="icon" href="./icon.svg"><link rel="preload" as="font" href="./dots.ttf" crossorigin>
    <link rel="stylesheet" href="./css/base.css"><link rel="stylesheet" media="print" href="./css/print.css">
    <script src="/classic.js"></script><script defer src="/deferred.js"></script>
    <script type="module" src="./main.js"></script></head><body><p>.</p>
    <img src="./twice.svg"><img srcset="./twice.svg 0.5x, ./set.svg 1x"><img src="/logo.svg">
    <video><track default src="./captions.vtt"></video>
    <svg><use href="/icons.svg#box"/><use id="later"/></svg>
    <a href="other.html">other</a><a href="https://example.com/">remote</a></body></html>`
  const ALL_THERE = {
    order: ['classic', 'deferred true'],
    styles: ['rgb(0, 0, 0)', '3px', '5px', '6px', '"</style>"'],
    images: [11, 12, 15, 11, 15, 11],
    font: 1,
    fetched: { from: 'public' },
    wasm: 42,
    uses: [7, 7],
    links: ['other.html', 'https://example.com/'],
  }

  test('a page has everything inside, and each asset once', async () => {
    const { result, html } = await resultOf(host, { ...EVERYTHING, 'index.html': markup() })
    expect(result).toEqual(ALL_THERE)
    for (const name of ['twice.svg', 'public/logo.svg', 'public/icons.svg']) {
      expect(html.split(base64(EVERYTHING[name])), name).toHaveLength(2)
    }
  })

  test('and so has a compressed one, under a policy', async () => {
    const meta = `<meta http-equiv="Content-Security-Policy" content="default-src 'self'; script-src 'self' 'wasm-unsafe-eval'">`
    const files = {
      ...EVERYTHING,
      'index.html': markup(meta),
      'css/wide.css': 'p { margin-top: 3px }'.repeat(200),
    }
    const { result, html } = await resultOf(host, files, { singleFile: { compress: true } })
    expect(result).toEqual(ALL_THERE)
    expect(html).not.toContain('instantiateStreaming')
  })

  test('a content security policy gets what is needed, and nothing wider', async () => {
    const meta = `<meta http-equiv="Content-Security-Policy" content="default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; object-src 'none'">`
    const { result, html } = await resultOf(
      host,
      { ...EVERYTHING, 'index.html': markup(meta) },
      { minify: true },
    )
    expect(result).toEqual(ALL_THERE)
    const policy = /content="(default-src[^"]*)"/
      .exec(html)[1]
      .replaceAll(/ 'sha256-[^']+'/g, '')
      .split('; ')
    expect(policy.map((each) => each.split(' ').sort().join(' ')).sort()).toEqual([
      "'none' object-src",
      "'self' 'wasm-unsafe-eval' script-src",
      "'self' blob: data: img-src",
      "'self' connect-src data:",
      "'self' data: font-src",
      "'self' data: media-src",
      "'self' default-src",
      "'self' style-src",
    ])
  })

  test('workers and worklets', async () => {
    const { result } = await resultOf(host, {
      'index.html': `<meta http-equiv="content-security-policy" content="default-src 'self'">${pageFor('./main.js')}`,
      'lazy.js': 'export const word = "lazy </script>"',
      'inner.ts': `onmessage = ({ data }: MessageEvent) => postMessage(data + ' inner')`,
      'outer.js': `const { word } = await import('./lazy.js')
        await new Promise((resolve) => setTimeout(resolve, 30))
        const inner = new Worker(new URL('./inner.ts', import.meta.url), { type: 'module' })
        inner.onmessage = ({ data }) => postMessage(data)
        onmessage = ({ data }) => inner.postMessage(data + ' ' + word)
        export default 1`,
      'public/plain.js': `importScripts('./word.js'); postMessage(self.word)`,
      'public/word.js': `self.word = 'classic'`,
      'sound.js': `import { word } from './lazy.js'
        registerProcessor('p', class extends AudioWorkletProcessor { constructor() { super(); this.port.postMessage(word) } process() {} })`,
      'main.js': `const first = (target) => new Promise((resolve) => (target.onmessage = ({ data }) => resolve(data)))
        const worker = new Worker(new URL('./outer.js', import.meta.url), { type: 'module' })
        worker.postMessage('early')
        const audio = new OfflineAudioContext(1, 128, 44100)
        const sound = audio.audioWorklet.addModule(new URL('./sound.js', import.meta.url)).then(() => first(new AudioWorkletNode(audio, 'p').port))
        Promise.all([first(worker), first(new Worker('/plain.js')), sound]).then((all) => (globalThis.result = all))`,
    })
    expect(result).toEqual(['early lazy </script> inner', 'classic', 'lazy </script>'])
  })

  test.each([
    ['"</script>", "<!--<script>", `</SCRIPT ${1}`', ['</script>', '<!--<script>', '</SCRIPT 1']],
    [
      '/(?<!--)x/.test("--x"), String.raw`<!--`, "<script>", String.raw`</script>`',
      [false, '<!--', '<script>', '</script>'],
    ],
  ])('%s keep their values', async (code, expected) => {
    const { result } = await resultOf(host, {
      'index.html': `<script src="/classic.js"></script>${pageFor('./main.js')}<p>after</p>`,
      'public/classic.js': `var classic = [${code}]`,
      'main.js': `globalThis.result = [classic, [${code}], document.querySelector('p').textContent]`,
    })
    expect(result).toEqual([expected, expected, 'after'])
  })

  const SLOPPY = (head) =>
    `${head}<TITLE>t</TITLE>\r\n<P>café €</P><PRE>\n\nx</PRE><IMG SRC=my%20logo.svg?v=2><SCRIPT TYPE=module SRC=./main.js></SCRIPT>`
  test.each([
    ['a byte-order mark', `\uFEFF${SLOPPY('')}`],
    ['UTF-16', Buffer.from(`\uFEFF${SLOPPY('')}`, 'utf16le')],
    [
      'windows-1252',
      Buffer.from(SLOPPY('<META CHARSET=windows-1252>').replace('€', '\x80'), 'latin1'),
    ],
  ])('sloppy HTML with %s gives the same page', async (_, html) => {
    const { result } = await resultOf(host, {
      'index.html': html,
      'my logo.svg': image(9),
      'main.js': `document.images[0].decode().then(() => (globalThis.result = [
        ...['p', 'pre'].map((tag) => document.querySelector(tag).textContent), document.images[0].naturalWidth, document.characterSet]))`,
    })
    expect(result).toEqual(['café €', '\nx', 9, 'UTF-8'])
  })

  test.each([
    [
      { 'index.html': `${pageFor('./main.js')}\n<img src="./nope.png">` },
      /index\.html:2:11: '\.\/nope\.png' .*FILE_NOT_FOUND/,
    ],
    [{ 'main.js': `fetch('./nope.json')` }, /main\.js:1:7: '\.\/nope\.json' .*FILE_NOT_FOUND/],
    [
      { 'index.html': '<iframe src="./b.html"></iframe>', 'b.html': '' },
      /index\.html:1:14: '\.\/b\.html' .*NOT_EMBEDDABLE/,
    ],
    [
      { 'main.js': `navigator.serviceWorker.register('/sw.js')` },
      /main\.js:1:34: .*service worker/,
    ],
  ])('what cannot go inside is reported, and fails a strict build (%#)', async (files, message) => {
    const { warnings } = await buildPage(host, files)
    expect(warnings.filter((each) => message.test(each))).toHaveLength(1)
    await expect(buildPage(host, files, { singleFile: { strict: true } })).rejects.toThrow(message)
  })

  test('a page in an unknown encoding fails the build', async () => {
    const files = { 'index.html': Buffer.from('<p>caf\xe9', 'latin1') }
    await expect(buildPage(host, files)).rejects.toThrow(/index\.html: .*not in UTF-8/)
  })

  test('a library that imports CSS is one script, which applies it in a browser', async () => {
    const project = createProject({
      'a.css': 'p { margin-top: 3px }',
      'main.js': `import './a.css'`,
    })
    await host.build(project, {
      options: { singleFile: true },
      format: 'iife',
      platform: 'browser',
    })
    expect(project.list('dist')).toEqual(['main.js'])
    const page = await openAlone(
      `<p></p><script>${project.read('dist/main.js')}\n${STYLE_OF}; result = styleOf('p', 'marginTop')</script>`,
    )
    expect(await page.result()).toBe('3px')
  })
})

test.each(BUNDLERS.filter(({ name }) => ['vite', 'esbuild'].includes(name)))(
  '$name: CSS modules of one name stay apart',
  async (host) => {
    const { result } = await resultOf(
      host,
      {
        'a/box.module.css': '.root { margin-top: 1px }',
        'b/box.module.css': '.root { margin-top: 2px }',
        'main.js': `import a from './a/box.module.css'; import * as b from './b/box.module.css'
        globalThis.result = [a, b].map(({ root }) => ((document.body.className = root), getComputedStyle(document.body).marginTop))`,
      },
      { minify: true },
    )
    expect(result).toEqual(['1px', '2px'])
  },
)

test("vite: two pages that share a module, with Vite's own workers and wasm", async () => {
  const input = ['index.html', 'sub/other.html']
  const { project, warnings } = await buildPage(
    vite,
    {
      'sub/other.html': `<script type="module">import { word } from '../shared.js'; globalThis.result = word</script>`,
      'shared.js': `export const word = 'shared'`,
      'w.js': 'postMessage(process.env.NODE_ENV.length > 0)',
      'n.wasm': WASM,
      'img/a.svg': image(3),
      'public/robots.txt': '',
      'main.js': `import { word } from './shared.js'; import W from './w.js?worker'; import init from './n.wasm?init'
        const image = (name) => new URL(\`./img/\${name}.svg\`, import.meta.url).href.slice(0, 14)
        new W().onmessage = async ({ data }) => (globalThis.result = [word, data, (await init()).exports.n(), image('a')])`,
    },
    { pages: input },
  )
  expect(project.list('dist')).toEqual(input)
  expect(warnings).toEqual([expect.stringMatching(/robots\.txt.*PUBLIC_FILE_UNUSED/)])
  const pages = await Promise.all(input.map((name) => openAlone(project.read(`dist/${name}`))))
  await expect
    .poll(() => Promise.all(pages.map((page) => page.result())))
    .toEqual([['shared', true, 42, 'data:image/svg'], 'shared'])
  for (const page of pages) page.expectAlone()
})

test('vite: a plugin may fill in a placeholder in CSS once the chunk is made', async () => {
  const css = String.raw`p::after{content:"it's \"a\\b\""}`
  const atomic = {
    name: 'atomic',
    renderChunk: {
      order: 'pre',
      handler: (code) =>
        code.replace(/#fill\{top:0\}/, () =>
          JSON.stringify(css).slice(1, -1).replaceAll("'", "\\'"),
        ),
    },
  }
  const files = {
    'a.css': '#fill{top:0}',
    'main.js': `import './a.css'
      globalThis.result = getComputedStyle(document.body.appendChild(document.createElement('p')), '::after').content`,
  }
  const { result } = await resultOf(vite, files, { plugins: { vite: [atomic] } })
  expect(result).toBe(String.raw`"it's \"a\\b\""`)
})

test("vite: or in Vite's stylesheet", async () => {
  const atomic = {
    name: 'atomic',
    enforce: 'post',
    generateBundle(_, bundle) {
      for (const file of Object.values(bundle).filter(({ fileName }) => fileName.endsWith('.css')))
        file.source = file.source.replace('#--fill{top:0}', 'body{top:3px}')
    },
  }
  const files = {
    'a.css': '#--fill{top:0}',
    'main.js': `import './a.css'; ${STYLE_OF}; globalThis.result = styleOf('body', 'top')`,
  }
  expect((await resultOf(vite, files, { plugins: { vite: [atomic] } })).result).toBe('3px')
})
