import { build } from 'esbuild'
import modweave from 'modweave/esbuild'

await build({
  absWorkingDir: import.meta.dirname,
  entryPoints: ['src/main.js'],
  outfile: 'dist/server.mjs',
  platform: 'node',
  format: 'esm',
  plugins: [modweave({ singleFile: true })],
})
