import { writeBarrels } from 'modweave'
import { createProject } from '../support/project.js'

export const marked = (block = '', settings = '') =>
  `// modweave:barrel${settings}\n${block}// modweave:end\n`

export const inLib = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`lib/${name}`, text]))

/** Writes the barrel of a folder with these files, and gives its generated lines. */
export async function barrelOf(files, options = {}, around = {}) {
  const project = createProject({ 'lib/': '', ...inLib(files), ...around })
  const results = await writeBarrels({ root: project.root, folders: ['lib'], ...options })
  const name = results
    .map(({ file }) => file.slice(project.root.length + 1))
    .find((each) => each.startsWith('lib/index'))
  const lines = /modweave:barrel.*\r?\n([^]*?)\r?\n\/\/ modweave:end/
    .exec(project.read(name))?.[1]
    .split(/\r?\n/)
  return { project, name, lines }
}
