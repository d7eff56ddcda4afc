import { defineApp } from '../app.js'
import { testLibraryBundler } from '../library.js'

const create = defineApp({ tsup: '^9.0.0', typescript: '^6.0.0' })

testLibraryBundler(create, {
  // The recipe in docs/folders.md.
  config: {
    'tsup.config.js': `import { resolve } from 'node:path'
      import modweave from 'modweave/esbuild'
      export default {
        entry: ['src/index.ts'],
        format: 'esm',
        esbuildPlugins: [modweave()],
        dts: { compilerOptions: { rootDirs: [resolve('.'), resolve('.modweave/types')] } },
      }`,
  },
  control: {
    'tsup.config.js': `export default { entry: ['src/index.ts'], format: 'esm', dts: true }`,
  },
  build: 'tsup',
  output: './dist/index.js',
})
