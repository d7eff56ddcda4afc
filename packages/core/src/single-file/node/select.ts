import { attempt, unlessError } from '../../base/errors.js'
import { isFile, isFolder, stat } from '../../files/disk.js'
import { contains, dirname, relative, resolve, selfAndParents } from '../../files/paths.js'
import { readText } from '../../files/text.js'
import { enclosingPackage, isInstalled, splitInstalledPath } from '../../resolve/packages.js'
import { stringOf } from '../../syntax/literal.js'
import { filesBelow } from '../embed/wanted.js'
import type { PathRequest } from '../marks.js'
import { UNKNOWN } from '../source/locations.js'
import type { PathUse } from '../source/path-uses.js'
import { addonsAround } from './addons.js'

/** Nothing where a path names nothing that could go inside, such as a file that the program will write. */
export function requestOf(use: PathUse, module: string, root: string): PathRequest | undefined {
  const { location, call } = use
  const whole = withPlaceholders(use.whole.path)
  const startsAgain =
    /^(?:Worker|fork|spawn|execFile)/.test(call?.name ?? '') && isInstalled(module, root)
  const sibling = location.path === module ? siblingIn(use) : undefined
  // A module's own name is how it finds its bearings. In a package, starting that again must not start the program.
  const namesSomething =
    location.path === module ? startsAgain || sibling : (stat(whole) ?? fileFor(whole))
  if (!whole.includes(UNKNOWN) && !namesSomething) return undefined
  const fromRoot = (path: string): string =>
    (relative(root, resolve(path)) || '.') + (path.endsWith('/') ? '/' : '')
  return {
    path: fromRoot(location.path),
    form: location.form,
    whole: fromRoot(sibling ?? whole),
    origin: fromRoot(location.origin),
    module: fromRoot(module),
    isCopied: /^(?:cp|copy)(?:Sync)?$/.test(call?.name ?? '') || undefined,
  }
}

/** `require` would add these extensions. */
const fileFor = (path: string): string | undefined =>
  [path, `${path}.js`, `${path}.json`].find(isFile)

const PLACEHOLDER = /\{+[^/]*?\}+|\*\*\/|\*|\[[^/]*?\]|%[sd]/g

/** A path such as `locales/{{lng}}.json` or `pages/*.md`, which a library fills in, is a computed one. */
function withPlaceholders(path: string): string {
  const folder = [...selfAndParents(path)].find(isFolder) ?? ''
  const pattern = folder + path.slice(folder.length).replaceAll(PLACEHOLDER, UNKNOWN)
  return pattern !== path && !stat(path) && filesMatching(pattern).length > 0 ? pattern : path
}

/** The file that a call such as `read(import.meta.url, './a.txt')` names beside its module. */
function siblingIn({ call, location }: PathUse): string | undefined {
  const names = call?.node.arguments.flatMap((each) => stringOf(each) ?? []) ?? []
  return names.map((name) => resolve(dirname(location.path), name)).find(isFile)
}

/** The folder of the package that a file is in. */
export function homeOf(file: string, root: string): string {
  const subpath = isInstalled(file, root) ? splitInstalledPath(file)?.[1] : undefined
  if (subpath !== undefined) return file.slice(0, -subpath.length - 1)
  let found = enclosingPackage(dirname(file))
  // A `dist/package.json` with only a type is no package.
  while (found && found.manifest?.name === undefined && contains(root, dirname(found.folder)))
    found = enclosingPackage(dirname(found.folder))
  return found?.folder ?? (contains(root, file) ? root : dirname(file))
}

/** A package may name its own files and other packages', and not the project's around it. */
export function mayName(origin: string, file: string, root: string): boolean {
  return (
    !isInstalled(origin, root) || contains(homeOf(origin, root), file) || isInstalled(file, root)
  )
}

export interface Selection {
  files: string[]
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
  const [fixed = '', ...rest] = whole.split(UNKNOWN)
  const home = homeOf(origin, root)
  const file = rest.length === 0 ? fileFor(whole) : undefined
  if (file !== undefined) {
    // A hidden file, such as `.env`, may hold secrets.
    const isHidden = !isInstalled(file, root) && /(?:^|\/)\.[^./]/.test(relative(home, file))
    const addons = file.endsWith('/package.json') ? addonsAround(file) : []
    return {
      files: mayName(origin, file, root) && !isHidden ? [file, ...addons] : [],
      isExact: true,
      start: file,
    }
  }

  const start = rest.length === 0 ? whole : dirname(`${fixed}x`)
  const selection = (files: string[]): Selection => ({ files, isExact: false, start })
  if (!contains(home, start) || /(?:^|\/)\./.test(relative(home, start))) return selection([])
  const isOpen = rest.length === 0 || /^[/\0]*$/.test(whole.slice(start.length))
  if (!isOpen) return selection(filesMatching(whole))
  if (!contains(start, origin)) return selection(filesBelow(start))

  // From the module's own folder, all of its package could be meant. So only what it names goes in.
  const isJoined = rest.length > 0 || request.whole.endsWith('/')
  const addons = addonsAround(origin).filter((each) => contains(start, each))
  const manifest = addons.length > 0 ? [resolve(home, 'package.json')] : []
  return selection(
    isJoined || isInstalled(module, root)
      ? [...mentionedIn(module, start), ...addons, ...manifest]
      : [],
  )
}

/** Matches what a text with computed parts can become. */
export function patternOf(text: string, ending = '', computed = '[^/]*'): RegExp {
  const parts = text.split(UNKNOWN).map((part) => part.replaceAll(/[$()*+.?[\\\]^{|}]/g, '\\$&'))
  return new RegExp(
    `^${parts.filter((part, at) => part !== '' || at === 0 || at === parts.length - 1).join(computed)}${ending}$`,
  )
}

/**
 * @param requiredBy The module whose `require` it is for, which adds an extension. Unless the pattern
 *   starts in a subfolder, each computed part is then one name, or it could mean all of the package.
 */
export function filesMatching(pattern: string, requiredBy?: string): string[] {
  const start = dirname(`${pattern.split(UNKNOWN)[0]}x`)
  const isModule = requiredBy !== undefined
  const ending = isModule ? String.raw`(?:|(?:/index)?\.(?:js|json|node))` : ''
  const test = patternOf(pattern, ending, isModule && contains(start, requiredBy) ? '[^/]*' : '.*')
  const files = isFolder(start) ? filesBelow(start).filter((file) => test.test(file)) : []
  return isModule ? files.filter((file) => /\.(?:c?js|json|node)$/.test(file)) : files
}

/** The files in a folder whose paths are strings in a module, other than those that it imports. */
function mentionedIn(module: string, folder: string): string[] {
  const code = unlessError(attempt(() => readText(module).text)) ?? ''
  const strings = code.matchAll(
    /(?<!(?:require|import)\s*\(\s*|(?:from|import)\s*)['"`](?:\.?\/)?(\w[\w@/.-]{0,200}\.\w+)['"`]/g,
  )
  const files = [...new Set(Array.from(strings, ([, path]) => resolve(folder, path!)))]
  return files.filter((file) => file !== module && contains(folder, file) && isFile(file))
}
