// A folder has two places in a single file: beside the output, and among the files inside. Where it is
// compared with a path, as in `file.startsWith(__dirname)`, it must be in the place of that path.
import type { Node } from 'oxc-parser'
import { isFolder } from '../../files/disk.js'
import { contains, resolve } from '../../files/paths.js'
import { isMember, withoutTypes } from '../../syntax/parse.js'
import type { Mark } from '../marks.js'
import { UNKNOWN, type Locations } from './locations.js'
import type { Marker } from './marker.js'
import { COMPARES, type PathUse } from './path-uses.js'

export interface MarkedUse {
  use: PathUse
  mark: Mark & { kind: 'path' }
}

/** @param use A path that is only looked at. */
export function markCompared(marker: Marker, use: PathUse, marked: readonly MarkedUse[]): void {
  const { locations, module } = marker
  const { node, location, whole, isChoice } = use
  const { path, form } = location
  const isOwnPlace =
    !isChoice && !whole.path.includes(UNKNOWN) && contains(resolve(whole.path), module.file)
  const same = isOwnPlace
    ? undefined
    : marked.findLast((each) => each.use.location.path === path && each.use.location.form === form)
  if (same) return marker.prefer(node, same.mark, same.use.outer)

  const other = comparedWith(use.outer, locations)
  if (!other || marker.context.host.isForBrowser || form === 'url' || !isFolder(path)) return
  const start = {
    path: (marker.fromRoot(resolve(path)) || '.') + (path.endsWith('/') ? '/' : ''),
    form,
  }
  const known = locations.patternOf(other)?.path
  const twin = marked.find((each) => each.use.whole.path === known)
  if (twin) return marker.prefer(node, { ...twin.mark, ...start }, twin.use.outer)

  const isElsewhere = known !== undefined && contains(resolve(known), module.file)
  if (!isElsewhere && isName(other))
    marker.prefer(node, { kind: 'start', ...start }, node, module.textOf(other))
}

/** The `file` in `file.startsWith(folder)`, `relative(folder, file)` and `file.slice(0, folder.length) === folder`. */
function comparedWith(folder: Node, locations: Locations): Node | undefined {
  const { scopes } = locations
  let value = folder
  let parent = scopes.parentOf(value)!
  const isLength = isMember(parent, 'length')
  if (isLength || ['toLowerCase', 'toUpperCase'].some((name) => isMember(parent, name))) {
    value = isLength ? parent : scopes.parentOf(parent)!
    parent = scopes.parentOf(value)!
    if (isLength && parent.type === 'BinaryExpression' && /^[-+]$/.test(parent.operator))
      parent = scopes.parentOf(parent)!
  }
  if (parent.type === 'BinaryExpression' && /^[!=]=/.test(parent.operator))
    return subjectOf(parent.left === value ? parent.right : parent.left, locations)
  if (parent.type !== 'CallExpression') return undefined
  const { name = '' } = locations.calleeOf(parent.callee)
  if (name === 'relative')
    return parent.arguments[0] === value ? subjectOf(parent.arguments[1], locations) : undefined
  const isMethod = parent.callee.type === 'MemberExpression' && (isLength || COMPARES.test(name))
  return isMethod ? subjectOf(parent, locations) : undefined
}

/** What a chain of methods starts from, as `file` in `file.toLowerCase().slice(1)` and in `resolve(file)`. */
function subjectOf(wrapped: Node | undefined, locations: Locations): Node | undefined {
  const node = wrapped && withoutTypes(wrapped)
  if (node?.type !== 'CallExpression' || locations.patternOf(node)) return node
  const { from } = locations.calleeOf(node.callee)
  if (from === 'path' || from === 'url') return subjectOf(node.arguments[0], locations)
  return node.callee.type === 'MemberExpression' ? subjectOf(node.callee.object, locations) : node
}

/** As `file` and `entry.path`, which can be read a second time. */
function isName(node: Node): boolean {
  return node.type === 'MemberExpression'
    ? !node.computed &&
        !node.optional &&
        (isName(node.object) || node.object.type === 'ThisExpression')
    : node.type === 'Identifier'
}
