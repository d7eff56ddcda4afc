import type { CallExpression, Node } from 'oxc-parser'
import { dirname, isRelative, relativeSpecifier, resolve } from '../../files/paths.js'
import { isInstalled } from '../../resolve/packages.js'
import { isImportMeta, isMember, walk } from '../../syntax/parse.js'
import { namesPackage } from '../node/mentions.js'
import { dependenciesOf, homeOf } from '../node/packages.js'
import { computed } from './computed-loads.js'
import { REAL } from './loads.js'
import { UNKNOWN } from './locations.js'
import type { Marker } from './marker.js'
import { isOnlyTested, type PathUse } from './path-uses.js'

/** The ways in which a module hides what it loads from bundlers. */
const HIDDEN_LOAD = /@vite-ignore|webpackIgnore|\beval\(|\.require\(/

/**
 * Marks each `require.resolve` and `import.meta.resolve` that is an install check, or whose name is
 * computed. The others are paths like any other.
 *
 * @param loadsUnknown The module has a computed `require` or `import()` that is in the report.
 */
export function markResolves(marker: Marker, nodes: readonly Node[], loadsUnknown: boolean): void {
  const { locations } = marker
  for (const call of nodes)
    if (call.type === 'CallExpression' && locations.isResolve(call) && !marker.isHandled(call))
      markResolve(marker, call, loadsUnknown)
}

/**
 * For a path that is only kept in a variable or looked at. Its uses get marks of their own, and a
 * `require.resolve` in it must not throw because its file is now inside.
 */
export function markResolveIn(marker: Marker, { node, location }: PathUse): void {
  const { locations } = marker
  if (location.form === 'url') return
  walk(node, (call) => {
    if (call.type !== 'CallExpression' || !locations.isResolve(call)) return true
    if (!marker.isLeftOutside(location.path)) marker.prefer(node, checkOf(marker, call, false))
    return false
  })
}

function checkOf(marker: Marker, call: CallExpression, loadsUnknown: boolean) {
  const { locations, module } = marker
  const first = call.arguments[0]!
  const path = locations.of(first)?.path
  return {
    kind: 'installed',
    module: marker.fromRoot(module.file),
    written:
      path === undefined
        ? locations.requestIn(call)
        : relativeSpecifier(dirname(module.file), path),
    isImport: isMember(call.callee, 'resolve', (object) => locations.isMeta(object)),
    loadsUnknown,
  } as const
}

function markResolve(marker: Marker, call: CallExpression, loadsUnknown: boolean): void {
  const { locations, module } = marker
  const { callee } = call
  const [first, options] = call.arguments as [Node, Node?]
  const here = marker.fromRoot(module.file)
  const check = checkOf(marker, call, loadsUnknown || HIDDEN_LOAD.test(module.code))
  const { written, isImport } = check
  // One that is computed from the module's folder is marked as any other path.
  const isPath = !locations.of(first) && locations.patternOf(first) !== undefined
  const real = `${marker.codeOf(REAL, call)}.resolve`
  const isCheck = !options && !isPath && isOnlyTested(call, locations)

  if (locations.of(call)) {
    if (!isCheck) return
    marker.prefer(call, check)
    marker.handled.add(call)
  } else if (isCheck && written.includes(UNKNOWN)) {
    marker.replaceExpression(callee, `${marker.codeOf(check, call)} || ${real}`)
  } else if (!options && written.includes(UNKNOWN) && isRelative(written)) {
    const folder = dirname(module.file)
    const start = marker.codeOf(
      {
        kind: 'path',
        path: `${marker.fromRoot(folder) || '.'}/`,
        form: isImport ? 'href' : 'path',
        whole: marker.fromRoot(resolve(folder, written)),
        origin: here,
        module: here,
        written: module.excerpt(call),
      },
      call,
    )
    marker.replaceExpression(
      callee,
      isImport
        ? `(id) => new URL(id, ${start} || import.meta.url).href`
        : `(id) => ${real}((${start} || "") + id)`,
    )
  } else {
    if (callee.type === 'MemberExpression' && locations.isGlobal(callee.object, 'require'))
      marker.prefer(callee.object, REAL)
    if (callee.type === 'MemberExpression' && isImportMeta(callee.object))
      marker.prefer(callee.object, { kind: 'meta' })
    // With `paths`, or from an absolute path, it looks among the files of whoever runs the program.
    const isOpen = written.includes(UNKNOWN) && !options && !isPath && !isAbsolute(first, marker)
    if (isOpen && !loadsUnknown && mayMeanDependency(written, marker))
      marker.report(first, computed(call, marker))
  }
}

/** A package that spells out no part of the name resolves what its user asks for, such as a config to extend. */
function mayMeanDependency(written: string, { module, context: { root } }: Marker): boolean {
  if (!isInstalled(module.file, root) || /[^/\0]/.test(written)) return true
  return namesPackage(module.code, dependenciesOf(homeOf(module.file, root)))
}

function isAbsolute(node: Node, { locations, module }: Marker): boolean {
  const value = locations.valueOf(node)
  if (value.type !== 'CallExpression') return false
  const { name, from } = locations.calleeOf(value.callee)
  return from === 'path' && (name === 'resolve' || module.textOf(value).includes('cwd'))
}
