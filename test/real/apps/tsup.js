import { exampleIn } from '../../support/manual.js'
import { defineApp } from '../app.js'
import { testLibraryBundler } from '../library.js'

const create = defineApp({ tsup: '^9.0.0', typescript: '^6.0.0' })

testLibraryBundler(create, {
  config: exampleIn('recipes.md', 'tsup').files,
  control: {
    'tsup.config.js': `export default { entry: ['src/index.ts'], format: 'esm', dts: true }`,
  },
  build: 'tsup',
  output: './dist/index.js',
})
