import { writeBarrels } from 'modweave'
import { describe, expect, test } from 'vitest'
import { esbuild, valueOf } from '../support/bundlers.js'
import { createProject, link, modweave } from '../support/project.js'
import { barrelOf, inLib, marked } from './support.js'

const exporting = (...names) =>
  Object.fromEntries(
    names.map((name) => [`${name}.js`, `export const ${name.split('/').at(-1)} = 1`]),
  )
const from = (name, clause = name) => `export { ${clause} } from './${name}.js'\n`
const statusOf = async (files) =>
  (await writeBarrels({ root: createProject(inLib(files)).root, check: true }))[0].status

/** Runs with no folder named, and gives the index. */
async function updated(files) {
  const project = createProject(inLib(files))
  await writeBarrels({ root: project.root })
  expect(await writeBarrels({ root: project.root, check: true })).toMatchObject([
    { status: 'unchanged' },
  ])
  return project.read('lib/index.js')
}

describe('an index as the first format wrote it keeps its bytes', () => {
  const FOLDER = {
    'icon-home.tsx': 'export default memo(IconHome)',
    'Card.story.vue': '<template/>',
    'a.ts': '/** @internal */ export const hidden = 1; export const a = 1; export type T = 1',
    'sub/b.ts': 'export const b = 1',
    'old files/c.ts': 'export const c = 1',
  }
  test.each([
    [
      ' exclude="old files/**"',
      `export { default as CardStory } from './Card.story.vue'
export { a } from './a.js'
export type { T } from './a.js'
export { default as iconHome } from './icon-home.js'
export { b } from './sub/b.js'\n`,
    ],
    [
      ' style=namespace include=sub include=a.ts extension=none',
      `export * as a from './a'
import * as _sub$b from './sub/b'
const _sub = { b: _sub$b }
export { _sub as sub }\n`,
    ],
    [' style=star include=*.ts extension=ts', `export * from './a.ts'\n`],
    [' include=nothing', 'export {}\n'],
  ])('%s', async (settings, block) => {
    for (const start of [block, '']) {
      const project = createProject(inLib({ ...FOLDER, 'index.ts': marked(start, settings) }))
      await writeBarrels({ root: project.root })
      expect(project.read('lib/index.ts')).toBe(marked(block, settings))
    }
  })
})

describe('after a sorter', () => {
  const CYCLE = {
    'base.js': 'export class Base {}',
    'a.js': `import { Base } from './index.js'; export class A extends Base {}`,
  }
  test.each([
    ['any order without a cycle', exporting('a', 'b'), from('b') + from('a'), 'unchanged'],
    [
      'an import of the barrel that is used later',
      { ...CYCLE, 'a.js': `import { Base } from './index.js'; export const A = () => Base` },
      from('a', 'A') + from('base', 'Base'),
      'unchanged',
    ],
    ['one that is used while loading', CYCLE, from('a', 'A') + from('base', 'Base'), 'updated'],
    [
      'or by a function that runs then',
      {
        ...CYCLE,
        'a.js': `import { Base } from './index.js'; const make = () => new Base(); export const A = make()`,
      },
      from('a', 'A') + from('base', 'Base'),
      'updated',
    ],
  ])('%s', async (_, files, block, status) => {
    expect(await statusOf({ ...files, 'index.js': marked(block) })).toBe(status)
  })

  test('a new module takes its place, and the rest keeps its order', async () => {
    expect(
      await updated({ ...exporting('a', 'b', 'c'), 'index.js': marked(from('c') + from('a')) }),
    ).toBe(marked(from('c') + from('a') + from('b')))
  })

  test('markers that have changed places are mended once there is something to write', async () => {
    const index = `// modweave:end\n${from('a', 'a as old')}// modweave:barrel\n${from('b')}`
    expect(await statusOf({ ...exporting('b'), '_a.js': '', 'index.js': index })).toBe('unchanged')
    expect(await updated({ ...exporting('b', 'c'), 'index.js': index })).toBe(
      from('a', 'a as old') + marked(from('b') + from('c')),
    )
  })

  test.each([
    from('a', 'a as oldA'),
    from('_own'),
    from('part', 'one'),
    `export * from 'pkg'\n`,
    `export { default } from './a.js'\n`,
    `export { default as logo } from './logo.svg'\n`,
    `export * as all from './a.js'\n`,
    `import './setup.js'\n`,
    'export const VERSION = 1\n',
    '// Keep in step with the manual.\n',
  ])('a hand-written line inside the block is kept: %j', async (own) => {
    const files = { ...exporting('a', '_own'), 'part.js': 'export const one = 1, two = 2' }
    const index = (more = '') => marked(from('a') + own + more, ' exclude=part.js')
    expect(await statusOf({ ...files, 'index.js': index() })).toBe('unchanged')
    const text = await updated({ ...files, ...exporting('z'), 'index.js': index(from('gone')) })
    expect(text.split('\n').sort()).toEqual(index(from('z')).split('\n').sort())
  })

  test('so is a name that is merged into a generated line, and a comment on one', async () => {
    const block = `/** @deprecated */\n${from('a', 'a, a as old')}`
    expect(await updated({ ...exporting('a', 'b'), 'index.js': marked(block) })).toMatch(
      /\/\*\* @deprecated \*\/\nexport \{ a as old \} from '\.\/a\.js'\n/,
    )
  })

  test.each([
    [' exclude=b.js', from('a') + from('b'), from('a')],
    [' style=star', from('a') + from('b'), `export * from './a.js'\nexport * from './b.js'\n`],
    ['', `export * as a from './a.js'\nexport * as b from './b.js'\n`, from('a') + from('b')],
  ])('what was generated before the marker became %j goes', async (settings, before, after) => {
    expect(await updated({ ...exporting('a', 'b'), 'index.js': marked(before, settings) })).toBe(
      marked(after, settings),
    )
  })

  test('a block that cannot be parsed is not thrown away', async () => {
    await expect(updated({ 'index.js': `\n${marked('export const mine = (\n')}` })).rejects.toThrow(
      /index\.js:4:1: .*empty it/,
    )
  })
})

describe('settings', () => {
  const COMPONENTS = {
    'icon-home.tsx': 'const IconHome = () => null; export default memo(IconHome)',
    'use-size.tsx': 'export default () => 1',
    'Card.story.vue': '',
    'a.cy.tsx': 'export default 1',
    'tests/helper.ts': 'export const helper = 1',
  }

  test('a new barrel writes what its folder needs onto its marker', async () => {
    expect((await barrelOf(COMPONENTS)).project.read('lib/index.ts')).toBe(
      marked(
        from('icon-home', 'default as IconHome') + from('use-size', 'default as useSize'),
        ' exclude=**/*.story.* exclude=**/*.cy.* exclude=**/tests/** defaults=pascal',
      ),
    )
  })

  test('$exports gives a component both names, where the capital is free', async () => {
    const files = inLib({
      'icon-home.jsx': 'export default 1',
      'tab.jsx': 'export default 2; export const Tab = 3',
    })
    const main = `import * as all from './lib/$exports'; import { IconHome } from './lib/$exports'; export default [{ ...all }, IconHome]`
    expect(await valueOf(esbuild, { ...files, 'main.js': main })).toEqual([
      { iconHome: 1, IconHome: 1, tab: 2, Tab: 3 },
      1,
    ])
  })

  test('defaults=none and internal=keep', async () => {
    const files = { 'a.js': '/** @internal */\nexport const a = 1\nexport default 2' }
    expect(
      (await barrelOf(files, { defaults: 'none', internal: 'keep' })).project.read('lib/index.js'),
    ).toBe(marked(from('a'), ' defaults=none internal=keep'))
  })

  test('recursive also covers a subfolder that is made later, down to a limit', async () => {
    const project = createProject(inLib(exporting('a')))
    await modweave(project, 'barrel', 'lib', '--recursive')
    project.write(inLib(exporting('new/b')))
    expect(await modweave(project, 'barrel', '--check')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('missing lib/new/index.js'),
    })
    project.write(inLib(exporting(`${'d/'.repeat(400)}deep`)))
    expect((await modweave(project, 'barrel')).stderr).toMatch(/more than 50 deep.*LIMIT_EXCEEDED/)
  })

  test('a glob may start at the working directory, and stays as it is typed', async () => {
    const project = createProject(inLib(exporting('a', 'secret', '007/b')))
    await modweave(project, 'barrel', 'lib', '--exclude', 'lib/secret.js', '--exclude', '007')
    expect(project.read('lib/index.js')).toBe(marked(from('a'), ' exclude=secret.js exclude=007'))
    expect(await modweave(project, 'barrel', 'lib', '--exclude', '')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('empty'),
    })
  })

  test('star writes no line twice, and says what it leaves out', async () => {
    const own = `export * from './a'\n`
    const project = createProject(
      inLib({
        ...exporting('a'),
        'b.js': 'export default 1',
        'index.js': own + marked('', ' style=star'),
      }),
    )
    expect((await modweave(project, 'barrel')).stderr).toMatch(
      /warning .*exports nothing of lib\/b\.js/,
    )
    expect(project.read('lib/index.js')).toBe(
      own + marked(`export * from './b.js'\n`, ' style=star'),
    )
  })
})

test('a file that starts with modweave:ignore is no module, whether or not it parses', async () => {
  const files = {
    ...exporting('a'),
    'b.js': '// modweave:ignore\nexport const b = 1',
    'c.js': '\uFEFF// modweave:ignore\nconst =',
    'D.vue': '<!-- modweave:ignore -->',
  }
  expect((await barrelOf(files)).lines).toEqual([from('a').trim()])
  const main = `import * as all from './lib/$all'; import * as names from './lib/$exports'; import lazy from './lib/$lazy'
    export default [all, names, lazy].flatMap(Object.keys)`
  expect(await valueOf(esbuild, { ...inLib(files), 'main.js': main })).toEqual(['a', 'a', 'a'])
})

test('a file, even a deleted one, means the marked indexes above it', async () => {
  const project = createProject({
    ...inLib({ ...exporting('sub/b'), 'index.js': marked(), 'sub/index.js': marked() }),
    'other/index.js': marked(from('gone')),
    'README.md': '',
  })
  const { status, stdout } = await modweave(project, 'barrel', 'lib/sub/gone.js', 'README.md')
  expect([status, stdout.match(/^\w.*/gm)]).toEqual([
    0,
    ['updated lib/index.js', 'updated lib/sub/index.js'],
  ])
})

test('one run reports every conflict', async () => {
  const twice = 'export const one = 1, two = 2'
  const project = createProject(inLib({ 'a.js': twice, 'b.js': twice, 'c.js': 'export const' }))
  expect(
    (await modweave(project, 'barrel', 'lib')).stderr.match(/'\w+'\. L|SYNTAX_ERROR/g),
  ).toHaveLength(3)
})

test('components: a module beside one, and the types of <script setup>', async () => {
  const vue = (types) => `<script setup lang="ts">export interface Props {}; ${types}</script>`
  const files = {
    'tabs.svelte': '',
    'tabs.svelte.ts': 'export const state = 1',
    'Card.vue': vue('export interface CardProps {}'),
    'Tag.vue': vue(''),
  }
  expect(
    (await barrelOf(files, {}, { 'tsconfig.json': { compilerOptions: { module: 'preserve' } } }))
      .lines,
  ).toEqual([
    `export { default as Card } from './Card.vue'`,
    `export type { CardProps } from './Card.vue'`,
    `export { default as Tag } from './Tag.vue'`,
    `export { default as Tabs } from './tabs.svelte'`,
    `export { state } from './tabs.svelte.js'`,
  ])
})

test.each(['c#.js', '100%.js'])('%s, which Node could not load, is an error', async (name) => {
  await expect(barrelOf({ [name]: 'export const a = 1' })).rejects.toMatchObject({
    code: 'UNADDRESSABLE_FILE',
  })
})

test('a tsconfig in UTF-16 counts, and a broken package.json is named', async () => {
  const tsconfig = Buffer.from('\uFEFF{ "compilerOptions": { "module": "nodenext" } }', 'utf16le')
  expect(
    (await barrelOf({ 'a.ts': 'export const a = 1' }, {}, { 'tsconfig.json': tsconfig })).lines,
  ).toEqual([from('a').trim()])
  const files = { 'a.ts': `export * from './b'`, 'b.ts': 'export const b = 1' }
  await expect(barrelOf(files, {}, { 'package.json': '{ "name": }' })).rejects.toThrow(
    /package\.json.*SYNTAX_ERROR/,
  )
})

test("an index that links to another folder's belongs to that one", async () => {
  const project = createProject({
    'a/a.js': 'export const a = 1',
    'a/index.js': marked(),
    'b/b.js': 'export const b = 1',
    'b/index.js': link('../a/index.js'),
  })
  expect((await modweave(project, 'barrel')).status).toBe(0)
  expect((await modweave(project, 'barrel', 'b')).stderr).toContain('a link to a/index.js')
  expect(project.read('a/index.js')).toBe(marked(from('a')))
})

describe('--adopt', () => {
  const adopt = async (files, ...flags) => {
    const project = createProject(inLib(files))
    const result = await modweave(project, 'barrel', '--adopt', 'lib', ...flags)
    if (result.status === 0) expect((await modweave(project, 'barrel', '--check')).status).toBe(0)
    return { ...result, project }
  }

  test('moves what the generator would write, excludes the rest, and leaves every other line', async () => {
    const { project, stdout } = await adopt({
      'a.ts': 'export const a = 1; export type A = 1',
      'icon-home.tsx': 'export default 1',
      'part.ts': 'export const one = 1, two = 2',
      '[id].ts': 'export const id = 1',
      'inner/x.ts': 'export const x = 1',
      'index.ts': `// Licence.
export { a, type A } from "./a"; // first
export { one } from "./part";
// Icons
export { default as IconHome } from "./icon-home";
export const VERSION = 1;`,
    })
    expect([stdout, project.read('lib/index.ts')]).toEqual([
      'adopted lib/index.ts\n',
      String.raw`// Licence.

// modweave:barrel exclude=\[id\].ts exclude=inner exclude=part.ts extension=none defaults=pascal

export { a, type A } from "./a"; // first
// Icons
export { default as IconHome } from "./icon-home";
// modweave:end

export { one } from "./part";
export const VERSION = 1;
`,
    ])
  })

  test.each([
    [`export * from './a.js'\n`, ' style=star exclude=b.js'],
    [`export * as a from './a.js'\n`, ' style=namespace exclude=b.js'],
    [from('a') + from('b'), ' defaults=none internal=keep'],
  ])('finds the settings for %j', async (lines, settings) => {
    const b = '/** @internal */\nexport const b = 1; export default 2'
    const { project } = await adopt({ ...exporting('a'), 'b.js': b, 'index.js': lines })
    expect(project.read('lib/index.js')).toBe(marked(lines, settings))
  })

  test('no line moves ahead of a bare import', async () => {
    const { project } = await adopt({
      ...exporting('a', 'b'),
      'index.js': `${from('a')}import './_setup.js'\n${from('b')}`,
    })
    expect(project.read('lib/index.js')).toMatch(/a\.js[^]*modweave:end[^]*_setup[^]*b\.js/)
  })

  test('what cannot be proven is left alone with the reason, and the rest is adopted', async () => {
    const files = {
      ...exporting('good/a'),
      'good/index.js': from('a'),
      'code/index.js': 'export const own = 1',
      'old/index.cjs': 'exports.a = 1',
      'lost/index.js': `export * from './gone.js'`,
    }
    const { status, stdout, stderr, project } = await adopt(files, '--recursive')
    expect([status, stdout]).toEqual([1, 'adopted lib/good/index.js\n'])
    expect(stderr).toMatch(/^error lib.lost.*gone\.js.*\n$/)
    const named = await modweave(project, 'barrel', '--adopt', 'lib/code', 'lib/old')
    expect(named.stderr).toMatch(/code.*re-exports nothing[^]*old.*not an ES module/)
    for (const name of ['code/index.js', 'old/index.cjs', 'lost/index.js'])
      expect(project.read(`lib/${name}`)).toBe(files[name])
  })
})

test('--adopt --recursive passes over an index that is an ordinary module', async () => {
  const project = createProject({
    'src/index.js': `export { Card } from './card/index.js'\n`,
    'src/card/index.js': `export const Card = 1\n`,
  })
  const { status, stderr } = await modweave(project, 'barrel', '--adopt', '--recursive', 'src')
  expect([status, stderr]).toEqual([0, ''])
  expect(project.read('src/index.js')).toContain('modweave:barrel')
  expect(project.read('src/card/index.js')).toBe('export const Card = 1\n')
  expect((await modweave(project, 'barrel', '--adopt', 'src/card')).status).toBe(1)
})
