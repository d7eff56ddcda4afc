import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { writeBarrels } from 'modweave'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { rollup, valueOf } from '../support/bundlers.js'
import { createProject } from '../support/project.js'
import { marked } from './support.js'

const real = { ...fs }
const { platform } = process
const TYPED = 'export const typed = 1\n'
const BLOCK = `export { a } from './a.js'\n`
const folder = (name) => ({
  [`${name}/a.js`]: 'export const a = 1',
  [`${name}/index.js`]: marked(),
})

afterEach(() => {
  vi.restoreAllMocks()
  syncBuiltinESMExports()
  Object.defineProperty(process, 'platform', { value: platform })
})

/** Runs `action` just before a function of `fs` is called with a path that ends so. */
function before(name, ending, action, times = 1) {
  let left = times
  vi.spyOn(fs, name).mockImplementation((...args) => {
    if (args.some((each) => typeof each === 'string' && each.endsWith(ending)) && left-- > 0)
      action()
    return real[name](...args)
  })
  syncBuiltinESMExports()
}

const SAVES = {
  'in place': (file, text) => real.writeFileSync(file, text),
  'by rename': (file, text) => {
    real.writeFileSync(`${file}~`, text)
    real.renameSync(`${file}~`, file)
  },
}

describe.each(Object.entries(SAVES))('a save %s', (_, save) => {
  test.each([
    ['while the new text is staged', 'writeFileSync', '.tmp'],
    ['just before the last check', 'linkSync', 'index.js'],
  ])('is kept %s', async (_when, name, ending) => {
    const project = createProject(folder('lib'))
    const file = project.path('lib/index.js')
    before(name, ending, () => save(file, TYPED + marked()))
    expect(await writeBarrels({ root: project.root })).toEqual([{ file, status: 'updated' }])
    expect(project.read('lib/index.js')).toBe(TYPED + marked(BLOCK))
    expect(fs.readdirSync(project.path('lib')).sort()).toEqual(['a.js', 'index.js'])
  })

  test('is kept when another index of the run is already written', async () => {
    const project = createProject({ ...folder('one'), ...folder('two') })
    before('renameSync', 'one/index.js', () => save(project.path('two/index.js'), TYPED + marked()))
    const results = await writeBarrels({ root: project.root })
    expect(results.map(({ status }) => status)).toEqual(['updated', 'updated'])
    expect(project.read('one/index.js')).toBe(marked(BLOCK))
    expect(project.read('two/index.js')).toBe(TYPED + marked(BLOCK))
  })

  test('is kept under the barrels option', async () => {
    const project = createProject({
      ...folder('lib'),
      'main.js': `import * as lib from './lib/index.js'; export default { ...lib }`,
    })
    before('writeFileSync', '.tmp', () => save(project.path('lib/index.js'), TYPED + marked()))
    expect(await valueOf(rollup, project, { options: { barrels: true } })).toEqual({
      a: 1,
      typed: 1,
    })
  })
})

test('a save in place after the last check is put back', async () => {
  const project = createProject(folder('lib'))
  before('renameSync', 'index.js', () =>
    real.writeFileSync(project.path('lib/index.js'), TYPED + marked()),
  )
  await writeBarrels({ root: project.root })
  expect(project.read('lib/index.js')).toBe(TYPED + marked(BLOCK))
})

test('an editor that has only truncated the index can finish its save', async () => {
  const project = createProject(folder('lib'))
  let descriptor
  before(
    'renameSync',
    'index.js',
    () => (descriptor = fs.openSync(project.path('lib/index.js'), 'w')),
  )
  await writeBarrels({ root: project.root })
  fs.writeSync(descriptor, TYPED + marked())
  fs.closeSync(descriptor)
  expect(project.read('lib/index.js')).toBe(TYPED + marked())
})

test.each([
  ['index.js', 'linkSync', 'index.js'],
  ['index.mjs', 'writeFileSync', '.tmp'],
])('a new %s that appears meanwhile is the index', async (index, name, ending) => {
  const project = createProject({ 'lib/a.js': 'export const a = 1' })
  before(name, ending, () => real.writeFileSync(project.path('lib', index), TYPED + marked()))
  await writeBarrels({ root: project.root, folders: ['lib'] })
  expect(project.read(`lib/${index}`)).toBe(TYPED + marked(BLOCK))
  expect(fs.readdirSync(project.path('lib')).sort()).toEqual(['a.js', index])
})

test('an index that never rests ends in an error, with every save kept', async () => {
  const project = createProject(folder('lib'))
  const file = project.path('lib/index.js')
  before('chmodSync', '.tmp', () => fs.appendFileSync(file, '//\n'), Infinity)
  await expect(writeBarrels({ root: project.root })).rejects.toThrow(/keeps changing/)
  expect(project.read('lib/index.js')).toBe(marked() + '//\n'.repeat(10))
})

const refuse = (code) => {
  throw Object.assign(new Error(code), { code })
}

test('writes where there are no hard links', async () => {
  const project = createProject({ ...folder('one'), 'two/a.js': 'export const a = 1' })
  before('linkSync', '', () => refuse('ENOTSUP'), Infinity)
  await writeBarrels({ root: project.root, folders: ['one', 'two'] })
  expect(project.read('one/index.js')).toBe(marked(BLOCK))
  expect(project.read('two/index.js')).toBe(marked(BLOCK))
})

describe('a rename that Windows refuses', () => {
  function refuseRenames(code, times, meanwhile) {
    const project = createProject(folder('lib'))
    const action = () => {
      Object.defineProperty(process, 'platform', { value: 'win32' })
      meanwhile?.(project.path('lib/index.js'))
      refuse(code)
    }
    before('renameSync', 'index.js', action, times)
    return project
  }

  test.each(['EPERM', 'EBUSY', 'EACCES'])('with %s is tried again', async (code) => {
    const project = refuseRenames(code, 3)
    await writeBarrels({ root: project.root })
    expect(project.read('lib/index.js')).toBe(marked(BLOCK))
  })

  test('does not replace what the other program has saved', async () => {
    const project = refuseRenames('EPERM', 1, (file) => SAVES['by rename'](file, TYPED + marked()))
    await writeBarrels({ root: project.root })
    expect(project.read('lib/index.js')).toBe(TYPED + marked(BLOCK))
  })

  test('is given up in the end, and leaves nothing behind', async () => {
    const project = refuseRenames('EBUSY', Infinity)
    await expect(writeBarrels({ root: project.root })).rejects.toThrow(/EBUSY[^]*has it open/)
    expect(project.read('lib/index.js')).toBe(marked())
    expect(fs.readdirSync(project.path('lib')).sort()).toEqual(['a.js', 'index.js'])
  })
})
