// Marks the ways in which a module asks where the program is, as opposed to where it is itself.
import type { Node } from 'oxc-parser'
import { isInstalled } from '../../resolve/packages.js'
import { stringOf } from '../../syntax/literal.js'
import { isMember } from '../../syntax/parse.js'
import type { Mark } from '../marks.js'
import { stringsIn } from '../node/mentions.js'
import { OR_LEAVE } from '../problems.js'
import type { Marker } from './marker.js'
import { isOnlyTested } from './path-uses.js'

const MAIN_MODULE =
  'process.mainModule || { filename: process.argv[1], path: process.argv[1].replace(/[\\\\/][^\\\\/]*$/, "") }'

/**
 * `require.main.filename` now names the output, and ES output has no `require.main`. A module that
 * also names a `package.json` wants the program's, as for `--version`.
 */
export function markMainPlaces(marker: Marker, isMainModule: (node: Node) => boolean): void {
  const { module, locations, context } = marker
  const { scopes } = locations
  const isOwn = !isInstalled(module.file, context.root)
  const seeksManifest =
    module.code.includes('package.json') &&
    /\.(?:filename|path)\b/.test(module.code) &&
    [...stringsIn(module.code)].some((text) => /(?:^|\/)package\.json$/.test(text))
  const program: Mark = { kind: 'program', form: 'module', written: 'require.main' }

  for (const node of scopes.nodes) {
    if (node.type !== 'Identifier' && node.type !== 'MemberExpression') continue
    const read = scopes.parentOf(node)!
    const property = ['filename', 'path'].find((name) => isMember(read, name, (it) => it === node))
    if (!(property || seeksManifest) || !isMainModule(node)) continue
    if (marker.isHandled(node) || scopes.isAssigned(property ? read : node)) continue
    if (property && (isOwn || seeksManifest || property === 'filename')) {
      // Any other package asks for that path in order to find its user's files.
      const first = seeksManifest ? program : isOwn && namesOutput(module.textOf(read))
      const start = first ? `${marker.codeOf(first, read)} || ` : ''
      marker.replaceExpression(read, `(${start}${MAIN_MODULE}).${property}`)
    } else if (seeksManifest && node.type === 'MemberExpression' && isKept(node, marker)) {
      marker.prefer(node, program)
    }
  }
}

/** As in `__dirname.substring(0, __dirname.lastIndexOf('node_modules'))`, which gives nothing in a bundle. */
export function markProjectFolder(marker: Marker): void {
  const { module, locations } = marker
  if (!/ndexOf\(['"]\W*node_modules/.test(module.code)) return
  // An ES module may set its own `__dirname` in a `try`.
  const isOwnPath = (node: Node): boolean =>
    locations.of(node)?.form === 'path' || /^__(?:dir|file)name$/.test(module.textOf(node))
  const isCallOn = (
    call: Node | undefined,
    names: string[],
  ): call is Node & { type: 'CallExpression' } =>
    call?.type === 'CallExpression' && names.some((name) => isMember(call.callee, name, isOwnPath))
  for (const node of locations.scopes.nodes) {
    if (!isCallOn(node, ['substring', 'substr', 'slice']) || marker.isHandled(node)) continue
    const [from, to] = node.arguments
    if (!isCallOn(to, ['indexOf', 'lastIndexOf']) || module.textOf(from!) !== '0') continue
    if (!to.arguments[0] || !stringOf(to.arguments[0])?.includes('node_modules')) continue
    marker.prefer(node, { kind: 'program', form: 'folder', written: module.excerpt(node) })
    marker.handled.add(node)
  }
}

/** A bundled module has no `module.parent`. Where that is read unasked, the output stands in for it. */
export function markParentPlace(marker: Marker): void {
  const { module, locations } = marker
  if (!module.code.includes('module.parent.')) return
  const parents = locations.scopes.nodes.filter(
    (node) => locations.propertyOfModule(node) === 'parent',
  )
  const isRead = (node: Node): boolean => {
    const read = locations.scopes.parentOf(node)!
    return read.type === 'MemberExpression' && read.object === node && !read.optional
  }
  for (const node of parents.every(isRead) ? parents : []) {
    if (marker.isHandled(node)) continue
    const written = module.textOf(locations.scopes.parentOf(node)!)
    const problem: Mark = {
      ...namesOutput(written),
      hint: `If a package imports this file, add that package to singleFile.embed. If the output's place will do, add this file to singleFile.outside.`,
    }
    const marks = [problem, { kind: 'module' } as const].map((each) => marker.codeOf(each, node))
    marker.replaceExpression(node, marks.join(' || '))
  }
}

function namesOutput(written: string): Mark & { kind: 'problem' } {
  return {
    kind: 'problem',
    code: 'PATH_NOT_FOLLOWED',
    reason: `${written} is the output's path, so no file that is found from it is inside.`,
    hint: `Find the program's own files from __dirname, ${OR_LEAVE}`,
    value: written,
  }
}

/** It may get into a variable, as in what compilers make of `require.main?.filename`. */
function isKept(node: Node, { locations }: Marker): boolean {
  const { type } = locations.scopes.parentOf(node)!
  return /^(?:Conditional|Assignment)Expression$/.test(type) && !isOnlyTested(node, locations)
}
