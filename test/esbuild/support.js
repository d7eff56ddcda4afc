import { version } from 'esbuild'
import modweave from 'modweave/esbuild'

const [, minor, patch] = version.split('.').map(Number)
/** Before 0.28.1, a second `import()` of a module that threw resolves. */
export const forgetsLazyErrors = minor < 28 || (minor === 28 && patch < 1)
export const FORGETS_WARNING = /needs esbuild 0\.28\.1 or later.*UNSUPPORTED_VERSION/

/** esbuild's options for `main.js` of a project. */
export const optionsFor = (project, ours, more = {}) => ({
  absWorkingDir: project.root,
  entryPoints: ['main.js'],
  outdir: 'dist',
  bundle: true,
  format: 'esm',
  logLevel: 'silent',
  plugins: [modweave(ours)],
  ...more,
})

/** A plugin that loads the files which match, and replaces `WORD` in them. */
export const replacing = (filter) => ({
  name: 'replacing',
  setup: (build) =>
    build.onLoad({ filter, namespace: 'file' }, async ({ path }) => {
      const { readFile } = await import('node:fs/promises')
      return { contents: (await readFile(path, 'utf8')).replaceAll('WORD', '"replaced"') }
    }),
})
