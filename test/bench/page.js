// Builds the page in the working directory with Vite, as a whole process, and prints its size:
//   page.js modweave | peer [react]
import { build } from 'vite'

const [which, framework] = process.argv.slice(2)
const plugins = [
  which === 'modweave'
    ? (await import('../../packages/vite/dist/index.js')).default({ singleFile: true })
    : (await import('vite-plugin-singlefile')).viteSingleFile(),
  framework && (await import('@vitejs/plugin-react')).default(),
]
const { output } = await build({
  configFile: false,
  logLevel: 'silent',
  plugins,
  build: { write: false },
})
console.log(Buffer.byteLength(output.find(({ fileName }) => fileName === 'index.html').source))
