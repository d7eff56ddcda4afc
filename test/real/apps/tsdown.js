import { defineApp } from '../app.js'
import { testLibraryBundler } from '../library.js'

const create = defineApp({ tsdown: '^0.23.9', typescript: '^6.0.0' })

testLibraryBundler(create, {
  config: {
    'tsdown.config.js': `import modweave from 'modweave/rolldown'
      export default { dts: true, plugins: [modweave()] }`,
  },
  control: { 'tsdown.config.js': `export default { dts: true }` },
  build: 'tsdown',
  output: './dist/index.mjs',
})
