import { readFileSync, statSync } from 'node:fs'
import { writeBarrels } from 'modweave'
import { describe, expect, test } from 'vitest'
import { createProject, link } from '../support/project.js'
import { barrelOf, inLib, marked } from './support.js'

const A = { 'a.ts': 'export const a = 1, b = 2; export type T = 1' }
const BLOCK = `export { a, b } from './a.js'\nexport type { T } from './a.js'\n`

test('a second run changes neither bytes nor time', async () => {
  const { project } = await barrelOf(A)
  const stamp = () => [project.read('lib/index.ts'), statSync(project.path('lib/index.ts')).mtimeMs]
  const before = stamp()
  expect(await writeBarrels({ root: project.root })).toEqual([
    { file: project.path('lib/index.ts'), status: 'unchanged' },
  ])
  expect(stamp()).toEqual(before)
})

test('a block that means the right thing is left as a formatter laid it out', async () => {
  const index = marked(`\nexport {\n  type T,\n  b,\n  a, // kept\n} from "./a.js";\n\n`)
  const { project } = await barrelOf({ ...A, 'index.ts': index })
  expect(project.read('lib/index.ts')).toBe(index)
})

test.each([
  `export { a, b, T } from './a.js'\nexport type {} from './a.js'\n`,
  `${BLOCK}export { gone } from './gone.js'\n`,
  `<<<<<<< ours\n${BLOCK}=======\n>>>>>>> theirs\n`,
])('a block that does not is written anew: %j', async (block) => {
  const { project } = await barrelOf({
    'a.ts': 'export const a = 1, b = 2\nexport type T = 1',
    'index.ts': marked(block),
  })
  expect(project.read('lib/index.ts')).toBe(marked(BLOCK))
})

test("quotes and semicolons follow the folder's code, and odd names stay text", async () => {
  const { lines } = await barrelOf({
    'a.ts': 'export const a = "a";',
    'it"s.ts': 'export default "b";',
  })
  expect(lines).toEqual([
    `export { a } from "./a.js";`,
    String.raw`export { default as itS } from "./it\"s.js";`,
  ])
  expect((await barrelOf({ "it's.ts": 'export default 1' })).lines).toEqual([
    String.raw`export { default as itS } from './it\'s.js'`,
  ])
})

test('a marker in a string is text, and a linked index stays a link', async () => {
  const own = `export const help = \`\n${marked()}\`\n`
  const { project } = await barrelOf({
    ...A,
    '_real.ts': own + marked(),
    'index.ts': link('_real.ts'),
  })
  expect(project.read('lib/_real.ts')).toBe(own + marked(BLOCK))
})

describe('as users save files', () => {
  const FORMS = {
    'a byte-order mark': (text) => Buffer.from(`\uFEFF${text}`),
    CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
    'UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'UTF-16BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
    'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
    'a legacy code page': (text) => Buffer.from(text, 'latin1'),
  }
  test.each(Object.keys(FORMS))('%s', async (form) => {
    const index = (block) => FORMS[form](`${marked(block)}// café\nexport const own = 'x'\n`)
    const project = createProject(
      inLib({ 'a.ts': FORMS[form](`// é\n${A['a.ts']}`), 'index.ts': index('') }),
    )
    await writeBarrels({ root: project.root })
    expect(readFileSync(project.path('lib/index.ts'))).toEqual(index(BLOCK))
  })

  test.each([
    { 'a.ts': Buffer.from('export const café = 1', 'latin1') },
    { 'a.ts': Buffer.from('export const a°b = 1', 'latin1') },
    { 'é.ts': 'export default 1', 'index.ts': Buffer.from(`// é\n${marked()}`, 'latin1') },
    { 'a.ts': Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]) },
  ])('names the encoding where it matters (%#)', async (files) => {
    await expect(barrelOf(files)).rejects.toMatchObject({ code: 'ENCODING' })
  })
})

test.each([
  [
    'export const mine = 1\n',
    /hand-written[^]*\/\/ modweave:barrel\n\/\/ modweave:end[^]*NOT_A_BARREL/,
  ],
  ['\n// modweave:barrel\nexport const mine = 1\n', /index\.ts:2:1: This start marker has no end/],
  [`// modweave:barrel\n${marked()}`, /index\.ts:2:1: This is a second start marker/],
  [`// modweave:end\n${marked()}`, /index\.ts:1:1: This end marker has no start/],
  [marked('', ' stlye=star'), /index\.ts:1:1: .*Did you mean 'style'/],
  [marked('', ' style=flat'), /INVALID_OPTION/],
  [marked('', ' star'), /'star' on the marker line is not a setting/],
  [`${marked('one\ntwo\n')}export const = 1`, /index\.ts:5:14: .*SYNTAX_ERROR/],
])('the index %j is untouched, with a message', async (index, message) => {
  const project = createProject(inLib({ ...A, 'index.ts': index }))
  await expect(writeBarrels({ root: project.root, folders: ['lib'] })).rejects.toThrow(message)
  expect(project.read('lib/index.ts')).toBe(index)
})
