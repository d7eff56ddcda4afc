import { build } from 'esbuild'
import modweave from 'modweave/esbuild'

await build({
  absWorkingDir: import.meta.dirname,
  entryPoints: ['src/main.js'],
  outfile: 'dist/tool.mjs',
  bundle: true,
  format: 'esm',
  platform: 'node',
  plugins: [modweave({ singleFile: true })],
})
