import { describe, expect, test } from 'vitest'
import { pageFor } from '../support/browser.js'
import { BUNDLERS, vite } from '../support/bundlers.js'
import { installed } from '../support/project.js'
import { base64, buildPage, image, resultOf, STYLE_OF } from './support.js'

const WIDTH = `const width = async (image) => (await image.decode(), image.naturalWidth)`

describe.each(BUNDLERS)('$name', (host) => {
  test.each([false, true])(
    'scripts get the public files that they name (compressed: %s)',
    async (compress) => {
      const { result, html, warnings } = await resultOf(
        host,
        {
          'index.html': `<meta http-equiv="content-security-policy" content="default-src 'self'">${pageFor('./main.js')}<p>`,
          'public/art/i.svg': image(1),
          'public/art/é b.svg': image(2),
          'public/art/css.svg': image(3),
          'public/art/set.svg': image(4),
          'public/other/i.svg': image(5),
          'public/models/a.gltf': '{"buffers":[{"uri":"a.bin"}]}',
          'public/models/a.bin': Buffer.of(0, 255, 7),
          'public/level.txt': 'level',
          'public/word.txt': 'from a worker: 漢字',
          'worker.js': `const name = 'word.txt'; fetch('/' + name).then((response) => response.text()).then(postMessage)`,
          'main.js': `${WIDTH}; ${STYLE_OF}
          const folder = location.hash + 'art/'
          const p = document.querySelector('p')
          p.innerHTML = '<img src="' + folder + 'é b.svg"><img>'
          p.lastChild.setAttribute('srcset', folder + 'set.svg 1x')
          p.style.backgroundImage = 'url(/art/css.svg)'
          const load = (url) => fetch(new Request(url))
          const request = new XMLHttpRequest()
          request.open('GET', location.hash + './level.txt?v=1')
          const all = [
            width(Object.assign(new Image(), { src: 'art/i.svg' })),
            ...[...p.children].map(width),
            load('/models/a.gltf').then((response) => response.json())
              .then(({ buffers }) => load('/models/' + buffers[0].uri)).then((response) => response.arrayBuffer())
              .then((buffer) => [...new Uint8Array(buffer)]),
            new Promise((resolve) => ((request.onload = () => resolve([request.status, request.response])), request.send())),
            new Promise((resolve) => (new Worker(new URL('./worker.js', import.meta.url)).onmessage = ({ data }) => resolve(data))),
          ]
          Promise.all(all).then((all) => (globalThis.result = [...all, styleOf('p', 'backgroundImage').slice(5, 19)]))`,
        },
        { singleFile: { compress } },
      )
      expect(result).toEqual([
        1,
        2,
        4,
        [0, 255, 7],
        [200, 'level'],
        'from a worker: 漢字',
        'data:image/svg',
      ])
      expect(html).not.toContain(base64(image(5)))
      expect(warnings.join()).toMatch(/left out.*: other\/i\.svg\. .*PUBLIC_FILE_UNUSED/)
    },
  )

  test('a worker finds them from its own location', async () => {
    const { result } = await resultOf(host, {
      'public/word.txt': 'word',
      'worker.js': `const from = (base) => (name) => new URL(name, base)
        const urls = [from(self.location.href), from(self.location), from(import.meta.url), (name) => location.origin + name]
        Promise.all(urls.map((url) => fetch(url('/word.txt')).then((response) => response.text())))
          .then((all) => postMessage([...all, new URL('a:b') instanceof URL]))`,
      'main.js': `new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }).onmessage = ({ data }) => (globalThis.result = data)`,
    })
    expect(result).toEqual(['word', 'word', 'word', 'word', true])
  })

  test('`embed` brings in what no code names, whatever its size', async () => {
    const files = {
      'public/levels/1.json': '1',
      'public/big.bin': Buffer.alloc(5_100_000),
      'data/notes.txt': 'notes',
      'main.js': `const get = (name) => fetch(name).then((response) => response.text())
        globalThis.start = () => get('big.bin')
        Promise.all([get('levels/' + (location.hash + 1) + '.json'), get('data/notes' + location.hash + '.txt')])
          .then((all) => (globalThis.result = all))`,
    }
    const guessed = await buildPage(host, files)
    expect(guessed.warnings.join()).toMatch(
      /'public\/big\.bin' may be asked for .*5\.10 MB.*singleFile\.embed/,
    )
    expect(guessed.project.read('dist/index.html').length).toBeLessThan(10_000)

    const embed = ['public/levels/*.json', 'public/big.bin', 'data']
    const { result, html, warnings } = await resultOf(host, files, {
      singleFile: { embed, strict: true },
    })
    expect([result, html.length > 5_100_000]).toEqual([['1', 'notes'], true])
    expect(warnings.join()).not.toContain('LARGE_ASSET')
    await expect(buildPage(host, files, { singleFile: { embed: 'levls/*' } })).rejects.toThrow(
      /'levls\/\*' .*matches no file/,
    )
  })

  test('without such a file, the page has no table', async () => {
    const { html } = await resultOf(host, { 'main.js': `globalThis.result = 'a.png'` })
    expect(html.length).toBeLessThan(300)
  })

  test("a compressed page keeps its scripts' order, its events and its text", async () => {
    const padding = `\n;var padding = ${JSON.stringify('текст 漢字 🙂 '.repeat(300))}`
    const { result, html } = await resultOf(
      host,
      {
        'index.html': `<!doctype html><script src="/first.js"></script><script>order.push('inline')</script>
          <script defer src="/deferred.js"></script><script type="module" src="./main.js"></script>
          <body><script src="/last.js"></script>`,
        'public/first.js': `var order = ['first']${padding}`,
        'public/deferred.js': `order.push('deferred')${padding}`,
        'public/last.js': `order.push('last')${padding}`,
        'main.js': `order.push('module')${padding}
          document.addEventListener('DOMContentLoaded', () => order.push('loaded'))
          addEventListener('load', () => (globalThis.result = [order, padding.slice(0, 11) + location.hash]))`,
      },
      { singleFile: { compress: true } },
    )
    expect(result).toEqual([
      ['first', 'inline', 'last', 'deferred', 'module', 'loaded'],
      'текст 漢字 🙂',
    ])
    expect(html).not.toContain('текст')
  })
})

test('vite: a compressed React page has at most 45% of its size, and the size line gives both', async () => {
  const files = {
    ...installed('react', 'react-dom'),
    'main.js': `import { createElement } from 'react'; import { createRoot } from 'react-dom/client'
      createRoot(document.body).render(createElement('p', { ref: (p) => void (globalThis.result = p.textContent) }, 'shown'))`,
  }
  const lines = []
  const listener = { name: 'listener', onLog: (_, { message }) => void lines.push(message) }
  const production = {
    define: { 'process.env.NODE_ENV': '"production"' },
    build: { rollupOptions: { logLevel: 'info' } },
  }
  const settings = { plugins: { vite: [listener] }, vite: production }
  const plain = await resultOf(vite, files, settings)
  const packed = await resultOf(vite, files, { ...settings, singleFile: { compress: true } })
  expect([plain.result, packed.result]).toEqual(['shown', 'shown'])
  expect(packed.html.length / plain.html.length).toBeLessThan(0.45)
  const kB = ({ html }) => (Buffer.byteLength(html) / 1000).toFixed(2)
  expect(lines.join()).toContain(`index.html  ${kB(packed)} kB (${kB(plain)} kB unpacked)`)
})
