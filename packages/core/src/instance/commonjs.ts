import { isBuiltin } from 'node:module'
import { MagicString } from 'magic-string'
import type { Task } from '../base/task.js'
import { isFile } from '../files/disk.js'
import { isScript } from '../files/languages.js'
import { dirname, splitQuery } from '../files/paths.js'
import { followerWithFolders } from '../folder/index.js'
import { isInstalled } from '../resolve/packages.js'
import type { Required } from '../runtime/commonjs-copy.js'
import runCommonJs from '../runtime/commonjs-copy.js?minified'
import { exportName, quote } from '../syntax/codegen.js'
import { readShape } from '../syntax/exports/read.js'
import { editedFrom, type Edited } from '../syntax/source-module.js'
import type { Copy, Route, Site } from './copy.js'

/** Tells the module that holds a CommonJS file's code from the one that importers see. */
const BODY = 'commonjs-body&'
const bodyOf = (specifier: string): string => specifier.replace('modweave-instance=', `${BODY}$&`)

export function isCommonJs(file: string): boolean {
  if (!isScript(file) || /\.m[jt]s$/.test(file) || !isFile(file)) return false
  const { format } = readShape(file)
  return (
    format === 'commonjs' || (format === 'script' && (/\.c[jt]s$/.test(file) || isInstalled(file)))
  )
}

/**
 * A copy of a CommonJS file as ES modules, for a dev server that runs nothing else. Its code stays
 * in a function that runs at the first `require`, so order, conditions and cycles are Node's.
 *
 * @param isInNode What is not copied can be left to the real `require`.
 */
export function* asEsModule(
  copy: Copy,
  code: string,
  id: string,
  isInNode: boolean,
): Task<Edited | undefined> {
  const edits = new MagicString(code)
  if (!id.includes(BODY)) {
    const names = followerWithFolders()
      .offerOf(copy.file)
      .names.filter((name) => name !== 'default')
    const own = bodyOf(`./${id.slice(copy.file.lastIndexOf('/') + 1)}`)
    const lines = [
      `import load from ${quote(own)}`,
      'const all = load()',
      'export default all',
      ...names.map(
        (name, at) =>
          `const n${at} = all[${quote(name)}]; export { n${at} as ${exportName(name)} }`,
      ),
    ]
    return editedFrom(
      code === ''
        ? edits.append(lines.join('\n'))
        : edits.overwrite(0, code.length, lines.join('\n')),
      copy.file,
    )
  }

  const imports: string[] = []
  const required = new Map<string, string>()
  for (const site of copy.sitesIn(code)) {
    const route = yield* copy.route(site)
    if (site.kind === 'import' && route.specifier !== undefined)
      edits.update(site.start, site.end, quote(route.specifier))
    const way =
      site.kind === 'require' && !required.has(site.specifier)
        ? wayToRequire(site, route, isInNode)
        : undefined
    if (!way) continue
    const local = `__modweave_${imports.length}`
    imports.push(`import * as ${local} from ${quote(way.specifier)};`)
    required.set(site.specifier, `[${quote(site.specifier)}, ${local}, ${quote(way.kind)}]`)
  }

  const paths = JSON.stringify([copy.file, dirname(copy.file)])
  const fallback = isInNode ? `__modweave_node.createRequire(${quote(copy.file)})` : ''
  if (isInNode) imports.push(`import * as __modweave_node from 'node:module';`)
  if (code.startsWith('#!')) edits.update(0, 2, '//')
  edits.prepend(
    `${imports.join('')} function __modweave_body(exports, require, module, __filename, __dirname) {`,
  )
  const call = `${runCommonJs}(__modweave_load, __modweave_body, [${[...required.values()].join()}], ${paths}, ${fallback})`
  edits.append(`\n}\nexport default function __modweave_load() { return ${call} }`)
  return editedFrom(edits, copy.file)
}

function wayToRequire(
  site: Site,
  { target, specifier, isCopied }: Route,
  isInNode: boolean,
): { specifier: string; kind: Required[2] } | undefined {
  const isProjectFile = target && !target.external && !isInstalled(target.id)
  if (
    !target ||
    (specifier === undefined &&
      (isInNode ? !isProjectFile || isCommonJs(target.id) : isBuiltin(site.specifier)))
  )
    return undefined
  const [file] = splitQuery(target.id)
  if (isCopied && isCommonJs(file)) return { specifier: bodyOf(specifier!), kind: 'copy' }
  const isWhole = target.external || !isScript(file) || isCommonJs(file)
  return {
    specifier: specifier ?? site.specifier,
    kind: isWhole ? 'commonjs' : 'module',
  }
}
