import { exampleIn } from '../../support/manual.js'
import { defineApp } from '../app.js'
import { testLibraryBundler } from '../library.js'

const create = defineApp({ tsdown: '^0.23.9', typescript: '^6.0.0' })

testLibraryBundler(create, {
  config: exampleIn('recipes.md', 'tsdown').files,
  control: { 'tsdown.config.js': `export default { dts: true }` },
  build: 'tsdown',
  output: './dist/index.mjs',
})
