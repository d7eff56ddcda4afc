// Builds the app with each bundler, and runs what comes out.
import { execFileSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import * as esbuild from 'esbuild'
import modweaveEsbuild from 'modweave/esbuild'
import modweaveRolldown from 'modweave/rolldown'
import modweaveRollup from 'modweave/rollup'
import modweaveVite from 'modweave/vite'
import { rolldown } from 'rolldown'
import { rollup } from 'rollup'
import * as vite from 'vite'

const root = import.meta.dirname
const input = join(root, 'src/main.js')

const bundlers = {
  vite: (outDir) =>
    vite.build({
      root,
      logLevel: 'warn',
      plugins: [modweaveVite()],
      build: { ssr: input, outDir },
    }),
  rollup: async (dir) => (await rollup({ input, plugins: [modweaveRollup()] })).write({ dir }),
  rolldown: async (dir) =>
    (await rolldown({ input, plugins: [modweaveRolldown()] })).write({ dir }),
  esbuild: (outdir) =>
    esbuild.build({
      entryPoints: [input],
      plugins: [modweaveEsbuild()],
      bundle: true,
      splitting: true,
      format: 'esm',
      outdir,
    }),
}

rmSync(join(root, 'dist'), { recursive: true, force: true })
for (const [name, build] of Object.entries(bundlers)) {
  const folder = join(root, 'dist', name)
  await build(folder)
  for (const args of [[], ['greet', name]]) {
    console.log(`$ node dist/${name}/main.js ${args.join(' ')}`)
    console.log(execFileSync(process.execPath, [join(folder, 'main.js'), ...args]).toString())
  }
}
