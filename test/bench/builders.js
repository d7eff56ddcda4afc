// Each builds `entry` in memory, with modweave if it is given options, and returns the code.
import { join } from 'node:path'
import nodeResolve from '@rollup/plugin-node-resolve'
import * as esbuild from 'esbuild'
import { rolldown } from 'rolldown'
import { rollup } from 'rollup'
import * as vite from 'vite'
import forEsbuild from '../../packages/esbuild/dist/index.js'
import forRolldown from '../../packages/rolldown/dist/index.js'
import forRollup from '../../packages/rollup/dist/index.js'
import forVite from '../../packages/vite/dist/index.js'

const codeOf = ({ output }) => output.map((file) => file.code ?? '').join('')

async function generate(bundling, output) {
  const bundle = await bundling
  return codeOf(await bundle.generate(output).finally(() => bundle.close()))
}

export const builders = {
  async vite(root, entry, options) {
    const results = await vite.build({
      root,
      configFile: false,
      logLevel: 'silent',
      plugins: options ? [forVite(options)] : [],
      build: { write: false, minify: false, lib: { entry, formats: ['es'] } },
    })
    return codeOf(results[0])
  },
  rollup(root, entry, options, output = {}) {
    const plugins = [options && forRollup({ root, ...options }), nodeResolve()]
    return generate(rollup({ input: join(root, entry), logLevel: 'silent', plugins }), output)
  },
  rolldown(root, entry, options) {
    const plugins = options ? [forRolldown(options)] : []
    return generate(rolldown({ cwd: root, input: entry, logLevel: 'silent', plugins }), {})
  },
  async esbuild(root, entry, options) {
    const { outputFiles } = await esbuild.build({
      absWorkingDir: root,
      entryPoints: [entry],
      bundle: true,
      write: false,
      format: 'esm',
      logLevel: 'silent',
      plugins: options ? [forEsbuild(options)] : [],
    })
    return outputFiles[0].text
  },
}
