import { posix, win32 } from 'node:path'
import { expect, test } from 'vitest'
import { pathsFor } from '../../packages/core/src/files/paths.ts'
import { random } from '../support/random.js'

const paths = pathsFor(win32)

test.each([
  ['resolve', ['C:\\app\\src', '..\\m'], 'C:/app/m'],
  ['resolve', ['C:/app', './src/m'], 'C:/app/src/m'],
  ['dirname', ['C:\\app\\main.js'], 'C:/app'],
  ['child', ['C:/', 'a.js'], 'C:/a.js'],
  ['relativeSpecifier', ['C:/app', 'C:/app/m/a.js'], './m/a.js'],
  ['relativeSpecifier', ['c:\\app\\src', 'C:\\app\\m\\a.js'], '../m/a.js'],
  ['relativeSpecifier', ['C:/app', 'C:/app/..x/a.js'], './..x/a.js'],
  ['relativeSpecifier', ['C:/app', 'D:/m/a.js'], 'D:/m/a.js'],
  ['rootSpecifier', ['c:/app', 'C:/app/m/a.js'], '/m/a.js'],
  ['rootSpecifier', ['//host/share/app', '//host/share/m/a.js'], '../m/a.js'],
  ['contains', ['C:/app', 'C:/apple'], false],
  ['contains', ['C:/app', 'D:/app/a.js'], false],
  ['commonFolder', [['C:/app/a/b', 'C:/app/ab']], 'C:/app'],
  ['commonFolder', [['C:/app', 'D:/app']], 'C:/'],
])('on Windows, %s of %j is %j', (name, args, expected) => {
  expect(paths[name](...args)).toBe(expected)
})

test("on POSIX, relative is Node's own", () => {
  for (let seed = 0; seed < 2000; seed++) {
    const { times, pick } = random(seed)
    const names = seed % 4 === 0 ? ['a', 'b', '', '.', '..'] : ['a', 'ab', 'b', '.a', '...']
    const [folder, path] = times(2, 2, () => `/${times(0, 4, () => pick(names)).join('/')}`)
    // What lies below the folder is taken as it is written.
    if (path.startsWith(`${folder}/`) && posix.normalize(`${path}/`) !== `${path}/`) continue
    expect(pathsFor(posix).relative(folder, path), `${folder} ${path}`).toBe(
      posix.relative(folder, path),
    )
  }
})

test("on POSIX, resolve is Node's own", () => {
  for (let seed = 0; seed < 2000; seed++) {
    const { times, pick } = random(seed)
    const steps = () => times(0, 3, () => pick(['a', 'b', '.a', '', '.', '..'])).join('/')
    const parts = [pick(['/', '/', '']) + steps(), `./${steps()}`]
    expect(pathsFor(posix).resolve(...parts), parts.join(' ')).toBe(posix.resolve(...parts))
  }
})
