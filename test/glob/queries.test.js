import { pathToFileURL } from 'node:url'
import { readFileSync } from 'node:fs'
import { runInNewContext } from 'node:vm'
import { describe, expect, test } from 'vitest'
import { EVERY_HOST, OTHER_THAN_VITE, run, valueOf } from '../support/bundlers.js'
import { createProject } from '../support/project.js'

const TEXT = '\uFEFF`${x}` </script> \\ é 😀\r\n\u2028'

describe.each(EVERY_HOST)('$name', (host) => {
  test('?raw gives the text as it is, whatever the file', async () => {
    const files = {
      'm/a.txt': TEXT,
      'm/b.json': '{ "a": 1 }',
      'm/c.ts': `import.meta.glob(nope) as 1`,
      'm/d.css': 'a { color: red }',
    }
    const { value, warnings } = await run(host, {
      ...files,
      'lazy/a.txt': TEXT,
      'main.js': `import plain from './m/a.txt?raw'
        export default Promise.all([
          plain,
          import.meta.glob('./m/*', { eager: true, query: '?raw', import: 'default' }),
          import.meta.glob('./lazy/*', { query: { raw: '' }, import: 'default' })['./lazy/a.txt'](),
          import.meta.glob('./lazy/*', { as: 'raw' })['./lazy/a.txt'](),
        ])`,
    })
    const all = Object.fromEntries(Object.entries(files).map(([name, text]) => [`./${name}`, text]))
    expect(value).toEqual([TEXT, all, TEXT, TEXT])
    expect(warnings).toEqual([
      expect.stringMatching(/query: '\?raw', import: 'default'.*DEPRECATED/),
    ])
  })
})

describe.each(OTHER_THAN_VITE)('$name', (host) => {
  const BYTES = Buffer.from([0, 255, 1, 254])
  const URLS = {
    'm/50% é.png': BYTES,
    'm/b.js': BYTES,
    'lazy/inner.js': `export { default } from '../m/b.js?url'`,
    'main.js': `const all = import.meta.glob('./m/*', { eager: true, query: '?url', import: 'default' })
      export default import('./lazy/inner.js').then((inner) => [...Object.values(all), inner.default])`,
  }

  test.each(['es', 'cjs'])(
    '?url gives the absolute URL of an emitted file in %s',
    async (format) => {
      const files = {
        ...URLS,
        'main.js': `export default Object.values(import.meta.glob('./m/*', { eager: true, query: '?url', import: 'default' }))`,
      }
      const { value, project } = await run(host, format === 'es' ? URLS : files, { format })
      expect(value).toHaveLength(format === 'es' ? 3 : 2)
      for (const url of value) {
        expect(url).toContain(`${pathToFileURL(project.path('dist'))}/`)
        expect(readFileSync(new URL(url))).toEqual(BYTES)
      }
    },
  )

  test('?url gives a data: URL in IIFE output, and emits nothing', async () => {
    const project = createProject({
      'a.png': BYTES,
      'main.js': `import url from './a.png?url'; globalThis.result = url`,
    })
    await host.build(project, { format: 'iife' })
    expect(project.list('dist')).toEqual(['main.js'])
    const scope = {}
    runInNewContext(project.read('dist/main.js'), scope)
    expect(scope.result).toBe(`data:image/png;base64,${BYTES.toString('base64')}`)
  })

  test("another plugin's handling wins", async () => {
    const theirs = {
      name: 'theirs',
      load: (id) => (id.endsWith('?raw') ? 'export default 7' : null),
    }
    const onEsbuild = {
      name: 'theirs',
      setup(build) {
        build.onResolve({ filter: /\?raw$/ }, ({ path }) => ({ path, namespace: 'theirs' }))
        build.onLoad({ filter: /./, namespace: 'theirs' }, () => ({ contents: 'export default 7' }))
      },
    }
    const files = { 'a.txt': 'text', 'main.js': `export { default } from './a.txt?raw'` }
    const plugins = { rollup: [theirs], rolldown: [theirs], esbuild: [onEsbuild] }
    expect(await valueOf(host, files, { plugins })).toBe(7)
  })

  test('?raw warns about a file that is not UTF-8', async () => {
    const { warnings } = await run(host, {
      'a.txt': Buffer.from('\uFEFFtext', 'utf16le'),
      'main.js': `export { default } from './a.txt?raw'`,
    })
    expect(warnings).toEqual([expect.stringMatching(/a\.txt: .*not UTF-8.*ENCODING/)])
  })
})
