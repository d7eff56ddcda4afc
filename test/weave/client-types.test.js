import { expect, test } from 'vitest'
import { createProject, installed, tsc } from '../support/project.js'

const USES = `
  import text from './a.txt?raw'
  import url from './a.png?url'
  const strings: string[] = [text, url]
  const lazy: Record<string, () => Promise<{ a: 1 }>> = import.meta.glob<{ a: 1 }>('./*', { keys: 'name' })
  const eager: Record<string, { a: 1 }> = import.meta.glob<{ a: 1 }>(['./*'], { eager: true, keys: 'path' })
  const raw: Record<string, string> = import.meta.glob('./*', { eager: true, query: '?raw', import: 'default' })
  // @ts-expect-error
  import.meta.glob('./*', { keys: 'id' })
  // @ts-expect-error
  import.meta.glob('./*', { eagre: true })
  // @ts-expect-error
  const wrong: Record<string, { a: 1 }> = import.meta.glob<{ a: 1 }>('./*')
  // @ts-expect-error
  const count: number = text`

test.each([
  [['modweave/client']],
  [['modweave/client', 'vite/client']],
  [['vite/client', 'modweave/client']],
])('types: %j', async (types) => {
  const project = createProject({
    ...installed('modweave', 'vite'),
    'tsconfig.json': {
      compilerOptions: { types, target: 'es2022', module: 'preserve', strict: true, noEmit: true },
    },
    'main.ts': USES,
  })
  expect(await tsc(project)).toBe('')
})
