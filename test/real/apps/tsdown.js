import { expect, test } from 'vitest'
import { exampleIn } from '../../support/manual.js'
import { defineApp } from '../app.js'
import { testLibraryBundler } from '../library.js'

const create = defineApp({ rolldown: '1.3.0', tsdown: '^0.23.9', typescript: '^6.0.0' })

testLibraryBundler(create, {
  config: exampleIn('recipes.md', 'tsdown').files,
  control: { 'tsdown.config.js': `export default { dts: true }` },
  build: 'tsdown',
  output: './dist/index.mjs',
})

test("a single file's worker is built with tsdown's own Rolldown", async () => {
  const app = create({
    'src/index.ts': `import { Worker } from 'node:worker_threads'; new Worker(new URL('./thread.js', import.meta.url))`,
    'src/thread.js': `console.log('thread')`,
    'tsdown.config.js': `import modweave from 'modweave/rolldown'; export default { plugins: [modweave({ singleFile: true })] }`,
  })
  expect(app.has('node_modules/tsdown/node_modules/rolldown')).toBe(true)
  await app.run('tsdown')
  app.remove('src')
  expect(await app.run('node dist/index.mjs')).toBe('thread\n')
})
