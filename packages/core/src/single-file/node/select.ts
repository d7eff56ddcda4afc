import { isBuiltin } from 'node:module'
import { isFile, isFolder, stat } from '../../files/disk.js'
import { contains, dirname, relative, resolve } from '../../files/paths.js'
import { isInstalled } from '../../resolve/packages.js'
import { stringOf } from '../../syntax/literal.js'
import { contentsOf, isLitter, type Contents } from '../embed/contents.js'
import type { PathRequest } from '../marks.js'
import { fixedFolderOf, UNKNOWN } from '../source/locations.js'
import type { PathUse } from '../source/path-uses.js'
import { addonsAround, prebuildsAround } from './addons.js'
import { listedBy, listingOf } from './listing.js'
import { mentionedIn, patternsIn } from './mentions.js'
import { homeOf } from './packages.js'
import { filesMatching, matcherOf, withPlaceholders } from './patterns.js'

/** Nothing where a path names nothing that could go inside, such as a file that the program will write. */
export function requestOf(use: PathUse, module: string, root: string): PathRequest | undefined {
  const { location, call } = use
  const { pattern: whole, glob } = withPlaceholders(use.whole.path)
  const sibling = location.path === module ? siblingIn(use) : undefined
  // A module's own path names no file: it is how the module finds its bearings.
  const namesSomething = whole === module ? sibling : (stat(whole) ?? fileFor(whole))
  if (!whole.includes(UNKNOWN) && !namesSomething) return undefined
  const fromRoot = (path: string): string =>
    (relative(root, resolve(path)) || '.') + (path.endsWith('/') ? '/' : '')
  return {
    path: fromRoot(location.path),
    form: location.form,
    whole: fromRoot(sibling ?? whole),
    origin: fromRoot(location.origin),
    module: fromRoot(module),
    glob,
    isForLibrary: (!use.whole.path.includes(UNKNOWN) && !isBuiltin(call?.from ?? '')) || undefined,
    isCopied: /^(?:cp(?:Sync)?$|copy)/.test(call?.name ?? '') || undefined,
  }
}

/** `require` would add these extensions. */
const fileFor = (path: string): string | undefined =>
  [path, `${path}.js`, `${path}.json`].find(isFile)

/** The file that a call such as `read(import.meta.url, './a.txt')` names beside its module. */
function siblingIn({ call, location }: PathUse): string | undefined {
  const names = call?.node.arguments.flatMap((each) => stringOf(each) ?? []) ?? []
  return names.map((name) => resolve(dirname(location.path), name)).find(isFile)
}

/** A package may name its own files and other packages', and not the project's around it. */
export function mayName(origin: string, file: string, root: string): boolean {
  return (
    !isInstalled(origin, root) || contains(homeOf(origin, root), file) || isInstalled(file, root)
  )
}

/** A hidden file of the project, such as `.env`, may hold secrets. */
export function isHidden(file: string, home: string, root: string): boolean {
  return !isInstalled(file, root) && /(?:^|\/)\.[^./]/.test(relative(home, file))
}

/** Whether a path lies in a folder from which a scaffolder makes projects, to judge by its name. */
export const isInTemplate = (path: string, home: string): boolean =>
  /(?:^|\/)_*(?:template|scaffold|skeleton|boilerplate|starter)[^/]*\//i.test(relative(home, path))

/** A hidden file is mostly some tool's, as `.eslintrc` is. A folder such as `.well-known` is the program's. */
function isMissed(hidden: string, home: string): boolean {
  const isLink = !/\/\.[^/]*$/.test(hidden)
  return !isLitter(hidden) && (isLink || isFolder(hidden) || isInTemplate(hidden, home))
}

/** Its hidden files are those that the program would miss: folders, those in a copy, and those that a string names. */
export interface Selection extends Contents {
  /** The packages that go in whole beside them, as seen from `start`. */
  packages: string[]
  /** They lie beside a module that lists them, and that finds those which are bundled. */
  isListed?: boolean
  /** The path names them in full. Otherwise they are a guess. */
  isExact: boolean
  /** The folder that everything lies in which the path can mean. */
  start: string
}

/** The files that a path may mean at run time. */
export function select(request: PathRequest, root: string): Selection {
  const [whole, origin, module] = [request.whole, request.origin, request.module].map((each) =>
    resolve(root, each),
  ) as [string, string, string]
  const isComputed = whole.includes(UNKNOWN)
  const home = homeOf(origin, root)
  const file = isComputed ? undefined : fileFor(whole)
  const start = file ?? (isComputed ? fixedFolderOf(whole) : whole)
  const selection = (contents?: Partial<Selection>): Selection => ({
    files: [],
    folders: [],
    hidden: [],
    packages: [],
    ...contents,
    isExact: file !== undefined,
    start,
  })
  if (file !== undefined) {
    if (isHidden(file, home, root)) return selection({ hidden: contains(home, file) ? [file] : [] })
    if (!mayName(origin, file, root)) return selection()
    return selection({ files: file.endsWith('/package.json') ? withManifest(file, root) : [file] })
  }

  if (!contains(home, start)) return selection()
  if (isHidden(start, home, root) || start.endsWith('/.git')) return selection({ hidden: [start] })
  const isOpen = /^[/\0*]*$/.test(request.glob ?? whole.slice(start.length))
  // That is a place to search, and what lies there belongs to other packages.
  if (isOpen && start.endsWith('/node_modules')) return selection()
  if (!isOpen || !contains(start, origin)) {
    const matches = matcherOf(whole, request.glob)
    const { files, folders, hidden } = contentsOf(start, root)
    const matching = (paths: string[]): string[] => (isOpen ? paths : paths.filter(matches))
    return selection({
      files: matching(files),
      folders: matching(folders),
      hidden: matching(hidden).filter((path) => request.isCopied || isMissed(path, home)),
    })
  }

  const listing = start === dirname(module) ? listingOf(module, root) : undefined
  if (listing) return selection({ ...listedBy(module, listing, root), isListed: true })

  // From the module's own folder, all of its package could be meant. So only what it names goes in.
  const isJoined = isComputed || request.whole.endsWith('/')
  if (!isJoined && !isInstalled(module, root)) return selection()
  const computed = isComputed
    ? patternsIn(module, start).flatMap((each) => filesMatching(each))
    : []
  const named = [...mentionedIn(module, start), ...computed].filter((each) => contains(home, each))
  const hidden = named.filter((each) => isHidden(each, home, root))
  const addons = addonsAround(origin).filter((each) => contains(start, each))
  const packages = start === home ? prebuildsAround(origin) : []
  const manifest = addons.length + packages.length > 0 ? [resolve(home, 'package.json')] : []
  return selection({
    files: [...named.filter((each) => !hidden.includes(each)), ...addons, ...manifest],
    hidden,
    packages,
  })
}

/** A manifest with what it leads to. A `dist/package.json` with only a type is seldom the one that is meant. */
function withManifest(file: string, root: string): string[] {
  const main = isInstalled(file, root) ? resolve(homeOf(file, root), 'package.json') : file
  return [...new Set([file, main, ...addonsAround(file)])].filter(isFile)
}
