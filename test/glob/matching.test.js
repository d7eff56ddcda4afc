import { describe, expect, test } from 'vitest'
import { errorOf, EVERY_HOST, run, valueOf } from '../support/bundlers.js'
import { link, modules } from '../support/project.js'

/** A module that exports the keys of one eager glob for each list of arguments. */
const keysOf = (...calls) => `export default [${calls.map(keysExpression).join(',\n')}]`
const keysExpression = (call) =>
  `Object.entries(import.meta.glob(${JSON.stringify(call.glob ?? call)}, ${JSON.stringify({ eager: true, ...call.options })})).map(([key]) => key)`

describe.each(EVERY_HOST)('$name', (host) => {
  /** Checks a table of patterns and the keys that each gives. */
  async function expectKeys(files, table, settings = {}) {
    const main = { [settings.entry ?? 'main.js']: keysOf(...table.map(([call]) => call)) }
    const { value, warnings } = await run(host, { ...files, ...main }, settings)
    expect(table.map(([call], at) => [call, value[at]])).toEqual(table)
    expect(warnings).toEqual([])
  }

  test('orders by the code units of the whole path', () => {
    const sorted = ['10.js', '2.js', 'B.js', 'a-b.js', 'a.js', 'a/x.js'].map(
      (name) => `./m/${name}`,
    )
    return expectKeys(modules(...sorted.toReversed()), [['./m/**/*.js', sorted]])
  })

  test('matches braces, extglobs and hidden files that are asked for', () =>
    expectKeys(
      modules('m/1.js', 'm/2.js', 'm/10.js', 'm/a.js', 'm/.h.js', 'm/.d/x.js', 'm/s/y.js'),
      [
        ['./m/{1..2}.js', ['./m/1.js', './m/2.js']],
        ['./m/{2..10}.js', ['./m/10.js', './m/2.js']],
        ['./m/a.{js}', ['./m/a.js']],
        ['./m/!(a).js', ['./m/1.js', './m/10.js', './m/2.js']],
        ['./m/[!0-9].js', ['./m/a.js']],
        ['./m/.*.js', ['./m/.h.js']],
        ['./m/.d/*.js', ['./m/.d/x.js']],
        ['./m/{a,s/y}.js', ['./m/a.js', './m/s/y.js']],
        ['./m/*/*.js', ['./m/s/y.js']],
        ['./m/s/**', ['./m/s/y.js']],
        ['./m/s', []],
        ['./m/*.ts', []],
      ],
    ))

  test('reads a segment that names a folder as that folder alone', () =>
    expectKeys(
      modules('(group)/a.js', 'group/b.js', '[id]/c.js', 'i/d.js', 'x/[id]/e.js', 'x/i/f.js'),
      [
        ['./(group)/*.js', ['./(group)/a.js']],
        [String.raw`./\(group\)/*.js`, ['./(group)/a.js']],
        ['./[id]/*.js', ['./[id]/c.js']],
        ['./[ij]/*.js', ['./i/d.js']],
        ['./*/[id]/*.js', ['./x/[id]/e.js']],
        [['./x/**/*.js', '!./x/[id]'], ['./x/i/f.js']],
      ],
    ))

  test('leaves out what negatives match, whole subtrees too', () =>
    expectKeys(modules('d/a.js', 'd/a.test.js', 'd/sub/b.js', 'd/sub/deep/c.js'), [
      [
        ['./d/**/*.js', '!./d/sub'],
        ['./d/a.js', './d/a.test.js'],
      ],
      [['!**/*.test.js', './d/*.js'], ['./d/a.js']],
      [['./d/sub/**', '!**/deep/**'], ['./d/sub/b.js']],
      [['!./d/a.js'], []],
      [['./d/sub/*.js', '!./d/sub'], []],
      [['./d/sub/*.js', '!./d/s*'], ['./d/sub/b.js']],
    ]))

  test('matches the patterns of file routers', () => {
    const pages = ['$id', '[id]', '_app', '_layout', '_parts/a', 'draft/a', 'home', 'old']
    const keys = (...names) => names.map((name) => `./p/${name}.js`)
    return expectKeys(modules(...keys(...pages)), [
      ['./p/[a-z[]*.{js,ts}', keys('[id]', 'home', 'old')],
      ['./p/${id,slug}.js', keys('$id')],
      ['./p/(_app|draft/*).{js,ts}', keys('_app', 'draft/a')],
      ['./p/?(draft/)[ah]*.js', keys('draft/a', 'home')],
      ['./p/[^/]ld.js', keys('old')],
      ['./p/!({_*,$*,home}).js', keys('[id]', 'old')],
      [['./p/**/[a-z]*.js', '!./p/(draft/*|old.js)'], keys('_parts/a', 'home')],
      [
        ['./p/**/[\\w[-]*.{js,ts}', '!./p/**/(_!(layout)*(/*)?|_app|404)*'],
        keys('[id]', '_layout', 'draft/a', 'home', 'old'),
      ],
    ])
  })

  test('applies a negative that starts with ** below the searched folder', () =>
    expectKeys(modules('w/a.js', 'w/w/b.js', 'x/c.js'), [
      [['./w/**/*.js', '!**/w/**'], ['./w/a.js']],
      [['./w/*.js', '!**/w/a.js'], ['./w/a.js']],
      [['./w/*.js', './x/*.js', '!**/w/**'], ['./x/c.js']],
    ]))

  test('keeps the escapes of a template literal', async () => {
    const main = 'export default Object.keys(import.meta.glob(`./m/\\[id\\]*.js`))'
    const files = { ...modules('m/[id]-a.js', 'm/i.js'), 'main.js': main }
    expect(await valueOf(host, files)).toEqual(['./m/[id]-a.js'])
  })

  test('takes the paths of the project and the importer as text', () =>
    expectKeys(
      modules('(blog)/m/a.js', '(blog)/m/b.js', 'blog/m/c.js'),
      [
        [['./m/*.js', '!./m/b.js'], ['./m/a.js']],
        [['/(blog)/m/*.js', '!**/a.js'], ['/(blog)/m/b.js']],
        [
          ['./m/*.js', '!**/site*/**'],
          ['./m/a.js', './m/b.js'],
        ],
      ],
      { folder: 'site [v2] {a,b} !(x)', entry: '(blog)/main.js' },
    ))

  test("writes keys in Vite's format, and leaves out the importer", () =>
    expectKeys(
      modules('src/a.js', 'src/m/b.js', 'top/c.js', '../outside/d.js'),
      [
        ['./*.js', ['./a.js']],
        ['../top/*.js', ['../top/c.js']],
        ['/top/*.js', ['/top/c.js']],
        [
          ['./m/*.js', '/top/*.js'],
          ['/src/m/b.js', '/top/c.js'],
        ],
        ['**/c.js', ['/top/c.js']],
        [['../../outside/*.js', '!**/e.js'], ['../../outside/d.js']],
        [['../../outside/*.js', '!**/d.js'], []],
        [{ glob: './*.js', options: { base: './m' } }, ['./b.js']],
        [{ glob: './*.js', options: { base: '/top' } }, ['./c.js']],
        [{ glob: '/src/m/*.js', options: { base: '/top' } }, ['../src/m/b.js']],
      ],
      { entry: 'src/main.js' },
    ))

  test('exhaustive and caseSensitive', () =>
    expectKeys(modules('m/A.js', 'm/.h.js', 'm/node_modules/p/x.mjs'), [
      ['./m/**/*js', ['./m/A.js']],
      ['./m/node_modules/p/*.mjs', ['./m/node_modules/p/x.mjs']],
      [
        { glob: './m/**/*js', options: { exhaustive: true } },
        ['./m/.h.js', './m/A.js', './m/node_modules/p/x.mjs'],
      ],
      ['./m/a*.js', []],
      [{ glob: './M/a*.JS', options: { caseSensitive: false } }, ['./m/A.js']],
    ]))

  test("keys: 'name' starts below the folder that the patterns share", () => {
    const options = { keys: 'name' }
    return expectKeys(modules('p/admin/users.js', 'p/user.model.js', 'p/__proto__.js', 'q/z.js'), [
      [{ glob: './p/**/*.js', options }, ['__proto__', 'admin/users', 'user.model']],
      [{ glob: ['./p/admin/*.js', './q/*.js'], options }, ['p/admin/users', 'q/z']],
      [{ glob: './q/z.js', options }, ['z']],
    ])
  })

  test('follows links, ends in a loop, and skips a broken link', () =>
    expectKeys(
      {
        ...modules('real/a.js', 'm/b.js'),
        'm/linked': link('../real'),
        'm/file.js': link('../real/a.js'),
        'm/self': link('.'),
        'm/up': link('..'),
        'real/back': link('../m'),
        'm/broken.js': link('nowhere.js'),
        'm/knot.js': link('knot.js'),
      },
      [['./m/**/*.js', ['./m/b.js', './m/file.js', './m/linked/a.js']]],
    ))

  test('gives each importer of one pattern its own folder', async () => {
    const index = `export default import.meta.glob('./m/*.js', { eager: true, import: 'default' })`
    const value = await valueOf(host, {
      ...modules('A/m/a.js', 'B/m/b.js'),
      'A/i.js': index,
      'B/i.js': index,
      'main.js': `import a from './A/i.js'; import b from './B/i.js'; export default [a, b]`,
    })
    expect(value).toEqual([{ './m/a.js': 'A/m/a.js' }, { './m/b.js': 'B/m/b.js' }])
  })

  test.each([true, false])('loads files with odd names (eager: %s)', async (eager) => {
    const names = [
      ...(eager ? ['m/50%.js'] : []),
      'm/a b.js',
      'm/x"</script>.js',
      'm/é.js',
      'm/😀.js',
    ]
    const value = await valueOf(host, {
      ...modules(...names),
      "m/y'=0.json": `"m/y'=0.json"`,
      'main.js': `const all = import.meta.glob('./m/**', { eager: ${eager}, import: 'default' })
        export default Promise.all(Object.values(all).map((each) => ${eager ? 'each' : 'each()'}))`,
    })
    expect(value).toEqual([...names, "m/y'=0.json"].sort())
  })

  const AWKWARD = ['a#b.js', 'a?b.js', '50%.js', 'a%20b.js', 'a\\b.js', 'c#/d.js', 'a\nb.js']
  test.each(AWKWARD.flatMap((name) => [true, false].map((eager) => [name, eager])))(
    'loads %j, or names it in an error (eager: %s)',
    async (name, eager) => {
      const outcome = await valueOf(host, {
        ...modules(`m/${name}`, 'm/a b.js', 'm/a/b.js'),
        'main.js': `const all = import.meta.glob(['./m/**', '!./m/a b.js', '!./m/a'], { eager: ${eager}, import: 'default' })
          export default Promise.all(Object.entries(all).map(async ([key, each]) => [key, await ${eager ? 'each' : 'each()'}]))`,
      }).catch((error) => error.message)
      if (typeof outcome === 'string')
        expect(outcome).toContain(`m/${name}, because its path holds`)
      else expect(outcome).toEqual([[`./m/${name}`, `m/${name}`]])
    },
  )

  test('keeps apart names that differ only in case, or says that it cannot', async () => {
    const files = {
      ...modules('m/a.js', 'm/A.js'),
      'main.js': `export default Object.values(import.meta.glob('./m/*', { eager: true, import: 'default' }))`,
    }
    if (host.name === 'esbuild')
      expect(await errorOf(host, files)).toMatch(/m\/A\.js, .* for a\.js/)
    else expect(await valueOf(host, files)).toEqual(['m/A.js', 'm/a.js'])
  })

  test('warns when the folder does not exist', async () => {
    const { value, warnings } = await run(host, {
      'main.js': `export default import.meta.glob('./nope/*.js')`,
    })
    expect(value).toEqual({})
    expect(warnings).toEqual([expect.stringMatching(/main\.js:1:33: .*nope.*FOLDER_NOT_FOUND/)])
  })

  test('refuses two files with one key', async () => {
    const message = await errorOf(host, {
      ...modules('m/a.js', 'm/a.mjs'),
      'main.js': `export default import.meta.glob('./m/*', { keys: 'name' })`,
    })
    expect(message).toMatch(/main\.js:1:16: .*m\/a\.js and .*m\/a\.mjs .*'a'.*DUPLICATE_KEY/)
  })

  test.each(['{1..999999999}', '{a,b}'.repeat(40)])('refuses the braces %s', async (braces) => {
    const files = { 'main.js': `export default import.meta.glob('./${braces}.js')` }
    expect(await errorOf(host, files)).toMatch(/main\.js:1:16: .*LIMIT_EXCEEDED/)
  })
})
