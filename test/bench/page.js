// Builds the page in the working directory with Vite, as a whole process, and prints its size:
//   page.js modweave | peer | floor [react]
// The floor is the peer with the bundler's settings without which lazy modules run out of order.
import { build } from 'vite'

const IN_ORDER = {
  experimental: { onDemandWrapping: true },
  output: { strictExecutionOrder: true },
}

const [which, framework] = process.argv.slice(2)
const plugins = [
  which === 'modweave'
    ? (await import('modweave/vite')).default({ singleFile: true })
    : (await import('vite-plugin-singlefile')).viteSingleFile(),
  framework && (await import('@vitejs/plugin-react')).default(),
]
const { output } = await build({
  configFile: false,
  logLevel: 'silent',
  plugins,
  build: { write: false, rolldownOptions: which === 'floor' ? IN_ORDER : {} },
})
console.log(Buffer.byteLength(output.find(({ fileName }) => fileName === 'index.html').source))
