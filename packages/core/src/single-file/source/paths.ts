import { basename, extname } from 'node:path'
import type { Node } from 'oxc-parser'
import { ModweaveError } from '../../base/errors.js'
import { show } from '../../base/settings.js'
import type { Task } from '../../base/task.js'
import { isFile, isFolder, stat } from '../../files/disk.js'
import { isScript } from '../../files/languages.js'
import { contains, dirname, relativeSpecifier, resolve } from '../../files/paths.js'
import { isInstalled } from '../../resolve/packages.js'
import { quote } from '../../syntax/codegen.js'
import { withoutTypes } from '../../syntax/parse.js'
import { HELPERS } from '../embed/helpers.js'
import type { Mark } from '../marks.js'
import { mayName, requestOf } from '../node/select.js'
import { OR_LEAVE } from '../problems.js'
import { ASSET_EXTENSIONS } from '../syntax.js'
import { UNKNOWN } from './locations.js'
import type { Marker } from './marker.js'
import { markOwnPlace } from './own-place.js'
import type { PathUse } from './path-uses.js'
import { markResolveIn } from './resolves.js'
import { fileAt } from './urls.js'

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
  const marked = new Map<string, [mark: Mark, at: Node]>()
  const inspected: PathUse[] = []
  for (const use of uses) {
    const { node, location, whole, call } = use
    const isComputed = use.isChoice || whole.path.includes(UNKNOWN)
    const start = resolve(whole.path.split(UNKNOWN)[0]!)
    const isOwnPlace = contains(start, module.file)
    if (use.isWritten || (context.host.isForBrowser && whole.form === 'path')) continue

    const isInPackage = isInstalled(module.file, context.root)
    if (call?.name === 'basename' && !isComputed && isInPackage) {
      // A package may check that it is still in its own files.
      module.replaceExpression(use.outer, quote(basename(whole.path)))
    } else if (!isComputed && isOwnPlace && !isInPackage && readsName(use, module.file)) {
      markOwnName(marker, use)
    } else if (!isOwnPlace && written.some((each) => contains(start, each))) {
      if (!use.isInVariable && stat(start))
        marker.report(node, isWrittenTo(relativeSpecifier(dirname(module.file), start)))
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
        const mark: Mark = { kind: 'path', ...request, written: module.excerpt(use.outer) }
        marker.prefer(node, mark, use.outer)
        marked.set(location.form + location.path, [mark, use.outer])
      } else if (whole.path === module.file) {
        markOwnPlace(marker, use)
      }
    } else {
      if (!context.host.isForBrowser) markResolveIn(marker, use)
      if (use.isInspected && (!isOwnPlace || isComputed)) inspected.push(use)
    }
  }
  // In `relative(folder, file)`, the folder must be the one that the file was found in.
  for (const { node, location } of inspected) {
    const twin = marked.get(location.form + location.path)
    if (twin) marker.prefer(node, ...twin)
  }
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
  return (
    /^readFile(?:Sync)?$/.test(call?.name ?? '') && /(?:^|[-/])fs(?:$|[-/])/.test(call?.from ?? '')
  )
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

function isWrittenTo(path: string): ModweaveError {
  return new ModweaveError('PATH_NOT_FOLLOWED', {
    reason: `${show(path)} is not inside, because the program writes to it. It is looked for from the output's folder.`,
    hint: `Put it there, ${OR_LEAVE}`,
    value: path,
  })
}
