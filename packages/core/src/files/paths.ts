import nodePath from 'node:path'

/** A POSIX path that is relative, or has an empty, `.` or `..` segment. */
const NOT_NORMAL = /^(?!\/)|\/\.{0,2}(?:\/|$)/

const isBelow = (folder: string, path: string): boolean =>
  path[folder.length] === '/' && path.startsWith(folder)

/**
 * Path logic for one platform. Inside modweave every path has forward slashes, on Windows too,
 * so that it can become a key or a specifier as it is.
 */
export function pathsFor(platform: nodePath.PlatformPath) {
  const slash = (path: string): string =>
    platform.sep === '/' ? path : path.replaceAll(platform.sep, '/')

  function resolve(...parts: string[]): string {
    // Node normalizes letter by letter, and most calls only add `./name` to a folder.
    const { 0: folder, 1: step, length } = parts
    if (length === 2 && folder && step?.startsWith('./') && platform.sep === '/') {
      const joined = folder + step.slice(1)
      if (!NOT_NORMAL.test(joined)) return joined
    }
    return slash(platform.resolve(...parts))
  }

  const dirname = (path: string): string => slash(platform.dirname(path))
  const isAbsolute = (path: string): boolean => platform.isAbsolute(path)

  /** A folder's entry. Unlike `resolve`, cheap enough to call for every file of a scan. */
  const child = (folder: string, name: string): string =>
    folder.endsWith('/') ? folder + name : `${folder}/${name}`

  function relative(folder: string, path: string): string {
    if (isBelow(folder, path)) return path.slice(folder.length + 1)
    if (platform.sep !== '/' || NOT_NORMAL.test(folder) || NOT_NORMAL.test(path))
      return slash(platform.relative(folder, path))
    // Node would normalize both first, which takes most of its time.
    const parent = folder.slice(0, folder.lastIndexOf('/'))
    if (path === folder || path === parent) return path === folder ? '' : '..'
    return `../${relative(parent, path)}`
  }

  const leaves = (step: string): boolean =>
    step === '..' || step.startsWith('../') || isAbsolute(step)

  /** Whether `path` is `folder` or lies below it. */
  const contains = (folder: string, path: string): boolean => !leaves(relative(folder, path))

  /** `./a.js` or `../a.js`; the absolute path where it lies on another drive. */
  function relativeSpecifier(folder: string, path: string): string {
    const step = relative(folder, path)
    return leaves(step) ? step : `./${step}`
  }

  /** `/src/a.js` below the root, and `../a.js` outside it. */
  function rootSpecifier(root: string, path: string): string {
    const step = relative(root, path)
    return leaves(step) ? step : `/${step}`
  }

  function commonFolder([first, ...others]: readonly [string, ...string[]]): string {
    let folder = first
    while (!others.every((other) => contains(folder, other)) && dirname(folder) !== folder) {
      folder = dirname(folder)
    }
    return folder
  }

  return {
    slash,
    resolve,
    dirname,
    isAbsolute,
    child,
    relative,
    contains,
    relativeSpecifier,
    rootSpecifier,
    commonFolder,
  }
}

export const {
  slash,
  resolve,
  dirname,
  isAbsolute,
  child,
  relative,
  contains,
  relativeSpecifier,
  rootSpecifier,
  commonFolder,
} = pathsFor(nodePath)

export function* selfAndParents(folder: string): Generator<string> {
  yield folder
  if (dirname(folder) !== folder) yield* selfAndParents(dirname(folder))
}

export function isRelative(specifier: string): boolean {
  const end = specifier[1] === '.' ? 2 : 1
  return specifier[0] === '.' && (specifier.length === end || specifier[end] === '/')
}

export function withoutExtension(path: string): string {
  return path.slice(0, path.length - nodePath.posix.extname(path).length)
}

/** Splits a module id or a specifier into its path and its query, `?` included. */
export function splitQuery(id: string): [path: string, query: string] {
  const at = id.indexOf('?')
  return at === -1 ? [id, ''] : [id.slice(0, at), id.slice(at)]
}

export { display } from '../base/display.js'
