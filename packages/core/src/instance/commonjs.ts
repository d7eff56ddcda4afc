import { isBuiltin } from 'node:module'
import type { Host } from '../base/host.js'
import type { Task } from '../base/task.js'
import { isFile } from '../files/disk.js'
import { isScript } from '../files/languages.js'
import { dirname, splitQuery } from '../files/paths.js'
import { readText } from '../files/text.js'
import { followerWithFolders } from '../folder/index.js'
import { enclosingPackage, isInstalled } from '../resolve/packages.js'
import type { Required } from '../runtime/commonjs-copy.js'
import runCommonJs from '../runtime/commonjs-copy.js?minified'
import { exportName, quote } from '../syntax/codegen.js'
import { editedFrom, editsOn, type Edited } from '../syntax/edits.js'
import { readShape } from '../syntax/exports/read.js'
import type { Copy, Route, Site } from './copy.js'

/** Tells the module that holds a CommonJS file's code from the one that importers see. */
const BODY = 'commonjs-body&'
const bodyOf = (specifier: string): string => specifier.replace('modweave-instance=', `${BODY}$&`)

export function isCommonJs(file: string): boolean {
  if (!isScript(file) || /\.m[jt]s$/.test(file) || !isFile(file)) return false
  const { format } = readShape(file)
  if (format !== 'script') return format === 'commonjs'
  return /\.c[jt]s$/.test(file) || isInstalled(file) || /\brequire\s*\(/.test(readText(file).text)
}

/** Whether the bundler gives this file `exports.default` as the default export of CommonJS with `__esModule`. */
export function readsEsModuleFlag(importer: string, { defaultInterop }: Host): boolean {
  if (defaultInterop) return defaultInterop === 'flag'
  if (/\.[cm][jt]s$/.test(importer)) return /\.c[jt]s$/.test(importer)
  return enclosingPackage(dirname(importer))?.manifest?.type !== 'module'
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
  const edits = editsOn(code)
  if (!id.includes(BODY)) {
    const lines = facadeOf(copy.file, id)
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

/** What importers see. It has the names that Node would find, and those that its id asks for. */
function facadeOf(file: string, id: string): string[] {
  const { names: asked, readsFlag, plainId } = viewIn(id)
  const found = followerWithFolders({ entersPackages: true }).offerOf(file).names
  const names = [...new Set([...found, ...asked])].filter((name) => !/^(?:default|\*)$/.test(name))
  const main = readsFlag ? `all?.__esModule && 'default' in all ? all.default : all` : 'all'
  return [
    `import load from ${quote(bodyOf(`./${plainId.slice(file.lastIndexOf('/') + 1)}`))}`,
    `const all = load(), main = ${main}, namespace = { ...(all === Object(all) && all), default: main }`,
    `export { main as default, namespace as ${exportName(NAMESPACE)} }`,
    ...names.map(
      (name, at) => `const n${at} = all[${quote(name)}]; export { n${at} as ${exportName(name)} }`,
    ),
  ]
}

/** Under this name, importers find all that a CommonJS copy turned out to export. */
export const NAMESPACE = '__modweave_namespace'
const VIEW = /commonjs-view=([\w-]*)&/

/** The specifier of a CommonJS copy for one importer. Every view runs the same body, once. */
export function withView(specifier: string, names: readonly string[], readsFlag: boolean): string {
  const view = Buffer.from(JSON.stringify([readsFlag, names])).toString('base64url')
  return specifier.replace('modweave-instance=', `commonjs-view=${view}&$&`)
}

function viewIn(id: string): { names: string[]; readsFlag: boolean; plainId: string } {
  const view = Buffer.from(VIEW.exec(id)?.[1] ?? '', 'base64url').toString()
  const [readsFlag, names] = JSON.parse(view || '[false, []]') as [boolean, string[]]
  return { names, readsFlag, plainId: id.replace(VIEW, '') }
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
