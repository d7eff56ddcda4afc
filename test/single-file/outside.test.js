// What stays outside a page, and the bytes of it that stay as they are.
import { describe, expect, test } from 'vitest'
import { openAlone, pageFor } from '../support/browser.js'
import { BUNDLERS, vite } from '../support/bundlers.js'
import { base64, buildPage, image, resultOf, STYLE_OF } from './support.js'

const ours = (warnings) => warnings.filter((each) => /\[[A-Z_]+\]$/.test(each.trim()))
const policy = (content) => `<meta http-equiv="Content-Security-Policy" content="${content}">`

describe.each(BUNDLERS)('$name', (host) => {
  const DEVICE = {
    'index.html': `<!doctype html><link rel="icon" href="/deleted.svg">
      <script src="/settings.js" vite-ignore></script><script type="module" src="./main.js"></script>`,
    'public/settings.js': 'var settings = 1',
    'public/sw.js': '',
    'public/live.json': '{}',
    'main.js': `globalThis.poll = () => [fetch('/status.json'), fetch(/* @vite-ignore */ '/live.json')]
      if (location.protocol === 'https:') navigator.serviceWorker.register('/sw.js')`,
  }

  test('one report names all that stays outside, which is left as it is written', async () => {
    const { project, warnings } = await buildPage(host, DEVICE)
    const [report, other] = ours(warnings)
    expect(other).toBeUndefined()
    expect(report).toMatch(/3 things stay outside/)
    expect(report).toMatch(/index\.html:1:39: '\/deleted\.svg' .*singleFile\.outside/)
    expect(report).toMatch(/main\.js:1:32: '\/status\.json' /)
    expect(report).toMatch(/main\.js:2:\d+: '\/sw\.js' .*service worker/)
    expect(project.list('dist')).toEqual(['index.html', 'live.json', 'settings.js', 'sw.js'])
    const html = project.read('dist/index.html')
    expect(html).toContain('<link rel="icon" href="/deleted.svg">')
    expect(html).toMatch(/<script src="\/settings\.js" ?><\/script>/)
    for (const url of ['/status.json', '/live.json', '/sw.js']) expect(html).toContain(`"${url}"`)
    expect(html).not.toContain('modweave')
  })

  test('`outside` settles it, by URL or by path, also for a strict build', async () => {
    const files = {
      ...DEVICE,
      'index.html': `${DEVICE['index.html']}<img src="/media/big.svg">`,
      'public/media/big.svg': image(1),
      'public/robots.txt': '',
      'src/movie.mp4': 'movie',
      'main.js': `${DEVICE['main.js']}; import movie from './src/movie.mp4'; globalThis.result = movie`,
    }
    const outside = [
      '/deleted.svg',
      /status/,
      'public/{sw.js,robots.txt}',
      '/media/**',
      'src/*.mp4',
    ]
    const { project, warnings } = await buildPage(host, files, {
      singleFile: { outside, strict: true },
    })
    expect(ours(warnings)).toEqual([])
    const written = project.list('dist')
    expect(written).toEqual(expect.arrayContaining(['media/big.svg', 'robots.txt', 'sw.js']))
    const html = project.read('dist/index.html')
    expect(html).toContain('<img src="/media/big.svg">')
    const movie = written.find((name) => name.endsWith('.mp4'))
    expect([project.read(`dist/${movie}`), html.includes(`./${movie}`)]).toEqual(['movie', true])
  })

  test.runIf(host.name !== 'esbuild')(
    'what a plugin emits for no use of the page is written beside it',
    async () => {
      const emitter = {
        name: 'emitter',
        generateBundle() {
          this.emitFile({ type: 'asset', fileName: 'manifest.json', source: '{}' })
        },
      }
      const { project, warnings } = await buildPage(
        host,
        {},
        { plugins: { [host.family]: [emitter] } },
      )
      expect([project.list('dist'), ours(warnings)]).toEqual([['index.html', 'manifest.json'], []])
    },
  )

  test('the bytes that need no change stay as they are', async () => {
    const kept = [
      `<?php $name = 'x'; ?>\r\n<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 4.01//EN">\r\n<HTML lang=en><head><meta charset='UTF-8'>`,
      `<title><?= name ?> &amp; &copy</title><noscript><img src="https://example.com/pixel"></noscript>`,
      // Vite itself compiles a page's styles.
      host === vite ? '' : `<style>p { color: {{ colour }} }</style>`,
      `<script>const user = {{ user | json }}; fetch(<%= url %>)</script>`,
      `<table>{% for row in rows %}<tr><td  class = 'a'>{{ row }}{% endfor %}</table><img src="{{ logo }}"><br/>`,
    ]
    const page = `${kept.slice(0, 4).join('\n')}</head><body>${kept[4]}<IMG alt='a"b' SRC='./a.svg' hidden><script type="module" src="./main.js"></script>`
    const { project, warnings } = await buildPage(host, {
      'index.html': page,
      'a.svg': image(1),
      'main.js': 'console.log(1)',
    })
    const html = project.read('dist/index.html')
    for (const text of kept) expect(html).toContain(text)
    expect(html).toContain(
      `<IMG alt='a"b' SRC="data:image/svg+xml;base64,${base64(image(1))}" hidden>`,
    )
    expect(ours(warnings)).toEqual([])
  })

  test('a policy after a <noscript> still holds, and the image in that does not load', async () => {
    const { result } = await resultOf(host, {
      'index.html': `<head><noscript><img src="./a.svg"></noscript>${policy("default-src 'self'")}<script type="module" src="./main.js"></script></head>`,
      'a.svg': image(1),
      'main.js': `globalThis.result = [document.images.length, document.querySelector('[http-equiv]').parentNode.localName]`,
    })
    expect(result).toEqual([0, 'head'])
  })

  test('a host that allows only inline scripts and data: images runs the page', async () => {
    const { project } = await buildPage(
      host,
      {
        'index.html': `<script defer src="/late.js" onload="order.push('onload')"></script>${pageFor('./main.js')}<p>`,
        'public/late.js': `var order = ['deferred ' + Boolean(document.querySelector('p'))]`,
        'logo.svg': `<svg xmlns="http://www.w3.org/2000/svg" width="4" height="1"><symbol id="s"/><use href="#s"/></svg>`,
        'main.js': `import logo from './logo.svg'
          const [a, b] = [order.length, location.hash]
          const image = Object.assign(new Image(), { src: logo })
          image.decode().then(() => (globalThis.result = [order, \`\${a}\\0\${b}\`, /<!--/.source, /<script /.source, image.naturalWidth]))`,
      },
      { minify: true },
    )
    const html = project.read('dist/index.html')
    expect(html).not.toContain('data:text/javascript')
    const page = await openAlone(
      policy("default-src 'none'; script-src 'unsafe-inline'; img-src data:") + html,
    )
    await expect
      .poll(page.result)
      .toEqual([['deferred true', 'onload'], '2\0', '<!--', '<script ', 4])
    page.expectAlone()
  })

  test("a deferred classic script runs under 'self' 'unsafe-inline'", async () => {
    const { result } = await resultOf(host, {
      'index.html': `${policy("script-src 'self' 'unsafe-inline'")}<script defer src="/late.js"></script>${pageFor('./main.js')}<p>`,
      'public/late.js': `var result = [document.readyState, document.querySelectorAll('p').length]`,
    })
    expect(result).toEqual(['interactive', 1])
  })

  test('an image with symbols also serves <use>', async () => {
    const { project } = await buildPage(host, {
      'both.svg': `<svg xmlns="http://www.w3.org/2000/svg"><symbol id="s"><rect width="7" height="7"/></symbol><use href="#s"/></svg>`,
      'main.js': `import both from './both.svg'
        document.body.innerHTML = '<svg><use href="' + both + '#s"/></svg>'
        Object.defineProperty(globalThis, 'result', { get: () => document.querySelector('use').getBBox().width })`,
    })
    await expect.poll((await openAlone(project.read('dist/index.html'))).result).toBe(7)
  })

  test('a stylesheet that is imported as a URL has its files inside', async () => {
    const { result, html } = await resultOf(host, {
      'css/a.css': 'body { background: url(./a.svg) }',
      'css/a.svg': image(5),
      'main.js': `import href from './css/a.css?url'
        ${STYLE_OF}
        const onload = () => (globalThis.result = styleOf('body', 'backgroundImage'))
        document.head.append(Object.assign(document.createElement('link'), { rel: 'stylesheet', href, onload }))`,
    })
    expect(result).toContain(base64(image(5)))
    expect(html).not.toContain('modweave:')
  })

  test('an IIFE is a classic script that runs when the module would have', async () => {
    const { result, html } = await resultOf(
      host,
      {
        'index.html': `<head><script type="module" src="./main.js"></script></head><p>`,
        'main.js': `const seen = [document.readyState, document.querySelectorAll('p').length]
          document.addEventListener('DOMContentLoaded', () => (globalThis.result = seen))`,
      },
      { format: 'iife' },
    )
    expect(result).toEqual(['interactive', 1])
    expect(html).not.toContain('module')
  })
})

test("vite: public files are found, and left, below the site's base", async () => {
  const { project } = await buildPage(
    vite,
    {
      'index.html': `<script src="/settings.js"></script>${pageFor('./main.js')}`,
      'public/settings.js': '',
      'public/art/i.svg': image(6),
      'main.js': `const image = Object.assign(new Image(), { src: import.meta.env.BASE_URL + 'art/i.svg' })
        image.decode().then(() => (globalThis.result = image.naturalWidth))`,
    },
    { singleFile: { outside: 'public/settings.js' }, vite: { base: '/app/' } },
  )
  const html = project.read('dist/index.html')
  expect(html).toContain('<script src="/app/settings.js">')
  await expect.poll((await openAlone(html)).result).toBe(6)
})
