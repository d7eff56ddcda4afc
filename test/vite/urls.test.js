import { win32 } from 'node:path'
import { expect, test } from 'vitest'
import { pathsOfUrl } from '../../packages/core/src/folder/imports.ts'
import { pathsFor } from '../../packages/core/src/files/paths.ts'

test.each([
  ['/@fs/C:/x/$all', 'C:/x/$all'],
  ['/@fs/e:/x/$all', 'e:/x/$all'],
  ['/src/$all', 'D:/app/src/$all'],
  ['C:/x/$all', 'C:/x/$all'],
])("on Windows, the dev server's %s is %s", (url, path) => {
  expect(pathsOfUrl(url, 'D:/app', pathsFor(win32))[0]).toBe(path)
})
