import { expect } from 'vitest'
import { createProject, node } from '../support/project.js'

/** For a map of files: a package, whose own files are given from its folder. */
export const pack = (name, files, manifest = {}) =>
  Object.fromEntries(
    Object.entries({ 'package.json': { name, main: 'index.js', ...manifest }, ...files }).map(
      ([path, content]) => [`node_modules/${name}/${path}`, content],
    ),
  )
export const PRINT = `import value from 'dep'; Promise.resolve(value).then((each) => console.log(JSON.stringify(each)))`
export const REQUIRES = `const fs = require('fs'), path = require('path');`
export const STRICT = { singleFile: { strict: true } }

/** What each program does unbundled, which is the same for every bundler and format. */
const controls = new Map()

/** Builds `main.js`, and gives a way to run the output alone. Its control is the same program unbundled. */
export async function program(host, files, { singleFile = {}, ...settings } = {}) {
  const project = createProject({ 'main.js': PRINT, ...files })
  const { file, warnings } = await host.build(project, { options: { singleFile }, ...settings })
  const name = file.split('/').at(-1)
  expect(project.list('dist')).toEqual([name])
  const code = project.read(`dist/${name}`)
  const alone = createProject({ [name]: code, 'cache/': '', 'tmp/': '' })
  const env = { XDG_CACHE_HOME: alone.path('cache'), TMPDIR: alone.path('tmp') }
  const run = (more) =>
    node([alone.path(name)], { cwd: alone.root, env: { ...env, ...more }, timeout: 30_000 })
  return {
    alone,
    code,
    run,
    runImported() {
      alone.write({ 'importer.js': `import './${name}'` })
      return node([alone.path('importer.js')], { cwd: alone.root, env })
    },
    report: warnings
      .filter((each) => /\[[A-Z_]+\]$/.test(each.trim()) && !each.includes('UNSUPPORTED'))
      .join('\n'),
    written: () => [...alone.list('cache'), ...alone.list('tmp')],
    async expectSameOutput() {
      const { entry = 'main.js' } = settings
      const key = JSON.stringify([entry, files])
      if (!controls.has(key))
        controls.set(key, await node([project.path(entry)], { cwd: project.root }))
      const control = controls.get(key)
      expect(control).toMatchObject({ status: 0, stderr: '' })
      project.remove('node_modules')
      expect(await run()).toEqual(control)
      // The bundler's own comments name modules from the working directory. The first may follow our prelude.
      expect(code.replaceAll(/^\s*\/\/.*|;\/\/ \.\.\/\S*$/gm, '').includes(project.root)).toBe(
        false,
      )
    },
  }
}
