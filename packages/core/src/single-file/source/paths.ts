import { basename, extname } from 'node:path'
import type { Node } from 'oxc-parser'
import type { Task } from '../../base/task.js'
import { isFile, isFolder, stat } from '../../files/disk.js'
import { isScript } from '../../files/languages.js'
import { contains, resolve } from '../../files/paths.js'
import { isInstalled } from '../../resolve/packages.js'
import { quote } from '../../syntax/codegen.js'
import { withoutTypes } from '../../syntax/parse.js'
import { HELPERS } from '../embed/helpers.js'
import { mayName, requestOf } from '../node/select.js'
import { ASSET_EXTENSIONS } from '../syntax.js'
import { markCompared, type MarkedUse } from './comparisons.js'
import { UNKNOWN } from './locations.js'
import type { Marker } from './marker.js'
import { markOwnPlace } from './own-place.js'
import { isFromFs, type PathUse } from './path-uses.js'
import { markResolveIn } from './resolves.js'
import { fileAt } from './urls.js'
import { reportAbsentFolder, reportWritten } from './writes.js'

/** Marks the paths and URLs that a module makes from its own location. */
export function* markPaths(marker: Marker, uses: readonly PathUse[]): Task<void> {
  const { module, context } = marker
  const written = uses
    .filter(({ isWritten }) => isWritten)
    .map(({ whole }) => resolve(whole.path.split(UNKNOWN)[0]!))
  // Whoever gets such a path may write to it, which a later read must see.
  const handedOn = new Set(
    uses
      .filter(
        (use) =>
          !use.isInVariable && !use.isInspected && !isWholeRead(use) && use.whole.form === 'path',
      )
      .map(({ whole }) => whole.path),
  )
  const marked: MarkedUse[] = []
  const inspected: PathUse[] = []
  for (const use of uses) {
    const { node, location, whole, call } = use
    const isComputed = use.isChoice || whole.path.includes(UNKNOWN)
    const start = resolve(whole.path.split(UNKNOWN)[0]!)
    const isOwnPlace = contains(start, module.file)
    if (context.host.isForBrowser && (use.isWritten || whole.form === 'path')) continue
    if (use.isWritten) {
      reportAbsentFolder(marker, use, uses)
      continue
    }

    const isInPackage = isInstalled(module.file, context.root)
    if (call?.name === 'basename' && !isComputed && isInPackage) {
      // A package may check that it is still in its own files.
      module.replaceExpression(use.outer, quote(basename(whole.path)))
    } else if (!isComputed && isOwnPlace && !isInPackage && readsName(use, module.file)) {
      markOwnName(marker, use)
    } else if (!isOwnPlace && written.some((each) => contains(start, each))) {
      if (!use.isInVariable && stat(start)) reportWritten(marker, node, start)
    } else if (
      !isComputed &&
      !isOwnPlace &&
      isWholeRead(use) &&
      !handedOn.has(start) &&
      isFile(start) &&
      mayName(location.origin, start, context.root)
    ) {
      markRead(marker, use, start)
    } else if (
      !isComputed &&
      !isOwnPlace &&
      location.form !== 'path' &&
      !isFolder(start) &&
      call?.from !== 'fs'
    ) {
      yield* markFileUrl(marker, use)
    } else if (!use.isInVariable && !use.isInspected && !isLeftToBundler(marker, use)) {
      const request = requestOf(use, module.file, context.root)
      if (request) {
        const mark: MarkedUse['mark'] = {
          kind: 'path',
          ...request,
          isExported: isExported(use.outer, marker) || undefined,
          written: module.excerpt(use.outer),
        }
        marker.prefer(node, mark, use.outer)
        marked.push({ use, mark })
      } else if (whole.path === module.file) {
        markOwnPlace(marker, use)
      }
    } else {
      if (!context.host.isForBrowser) markResolveIn(marker, use)
      if (use.isInspected) inspected.push(use)
    }
  }
  for (const use of inspected) markCompared(marker, use, marked)
}

function isExported(value: Node, { locations: { scopes } }: Marker): boolean {
  const parent = scopes.parentOf(value)!
  const name = parent.type === 'VariableDeclarator' ? parent.id : undefined
  return name?.type === 'Identifier' && Boolean(scopes.bindingOf(name)?.isExported)
}

/** As in `basename(__dirname)`, `extname(__filename)`, `__filename.slice(…)` and `file !== __filename`. */
function readsName({ whole, call, isInspected }: PathUse, module: string): boolean {
  if (call?.name === 'basename') return true
  const isLookedAt = call
    ? /^(?:extname|parse)$/.test(call.name ?? '') && call.from === 'path'
    : isInspected
  return isLookedAt && whole.path === module && whole.form === 'path'
}

/** A module keeps the name of its file and of its folder. The entry has the output's, but for its extension. */
function markOwnName(marker: Marker, { outer, whole, call }: PathUse): void {
  const [module, path] = [marker.fromRoot(marker.module.file), marker.fromRoot(whole.path)]
  const name = basename(whole.path)
  if (call?.name === 'extname') marker.replaceExpression(outer, quote(name))
  else marker.prefer(outer, { kind: 'own-name', module, name, isFile: path === module })
}

function isWholeRead({ call }: PathUse): boolean {
  return /^readFile(?:Sync)?$/.test(call?.name ?? '') && isFromFs(call)
}

/** It needs no table of files, and so the `fs` module is left as it is. */
function markRead(marker: Marker, { node, call }: PathUse, file: string): void {
  const { module, context } = marker
  if (marker.isLeftOutside(file)) return
  const { callee } = call!.node
  context.host.watchFile(file)
  module.edits.overwrite(
    callee.start,
    callee.end,
    HELPERS[call!.name as 'readFile' | 'readFileSync'].name,
  )
  marker.replace(node, { kind: 'file', file: marker.fromRoot(file), isRead: true })
}

function* markFileUrl(marker: Marker, { node, location, call }: PathUse): Task<void> {
  // A variable's URL has been marked where it is made.
  if (withoutTypes(node).type === 'Identifier') return
  if (call?.name?.startsWith('exists') && !isFile(location.path)) return
  const file = yield* fileAt(marker, node, location)
  if (file === undefined) return
  // In Node, a URL may be meant for `fs`, which takes none of `data:`. One's own `href` is seldom that,
  // unless another module gets it, and it is nothing for a page to show.
  const isHandedOn = call?.from !== undefined && !ASSET_EXTENSIONS.includes(extname(file).slice(1))
  const mayBePath =
    location.form === 'url' ||
    isHandedOn ||
    isScript(file) ||
    marker.module.code.includes('fileURLToPath') ||
    isInstalled(marker.module.file, marker.context.root)
  const wrap = (code: string): string =>
    location.form === 'url' ? `/* @__PURE__ */ new URL(${code})` : code
  marker.replace(node, { kind: 'file', file, fragment: location.fragment, mayBePath }, wrap)
}

/** Vite makes a glob of ``new URL(`./${name}.png`, import.meta.url)``. */
function isLeftToBundler({ locations, context }: Marker, { node }: PathUse): boolean {
  const parent = locations.scopes.parentOf(node)
  return (
    Boolean(context.host.expandsUrlTemplates) &&
    parent?.type === 'NewExpression' &&
    withoutTypes(parent.arguments[0]!).type === 'TemplateLiteral'
  )
}
