// An index that loads the files beside it, as `readdirSync(__dirname).map((name) => require(…))` does.
import { basename, extname } from 'node:path'
import { FileCache } from '../../files/cache.js'
import { dirname, relative } from '../../files/paths.js'
import { contentsOf, type Contents } from '../embed/contents.js'
import { homeOf } from './packages.js'

const LISTS = /\breaddir(?:Sync)?\)?\(\s*(?:__|import\.meta\.)dirname\s*(?:\)|,([^)]*))/
/** As in `'.job.js'`, `'*.sql'` and `/\.(?:js|ts)$/`. */
const ENDING = /['"*\\]\.(?:\w+\\?\.)*(?:(\w+)['"$]|\((?:\?:)?([\w|]+)\))/g

export interface Listing {
  isRecursive: boolean
  /** Its own, and those that it tests for. Any other file there may be private. */
  extensions: string[]
}

const listings = new FileCache((file, bytes): Listing | undefined => {
  const text = bytes.includes('readdir') ? bytes.toString() : ''
  const call = LISTS.exec(text)
  if (!call) return undefined
  const named = [...text.matchAll(ENDING)].flatMap(([, one, several]) =>
    (one ?? several!).split('|'),
  )
  return {
    isRecursive: /\brecursive\b/.test(call[1] ?? ''),
    extensions: [extname(file), ...named.map((each) => `.${each}`)],
  }
})

/** Nothing where a module does not list its own folder, or where that is all of its package. */
export function listingOf(module: string, root: string): Listing | undefined {
  const listing = listings.get(module)
  return listing && dirname(module) !== homeOf(module, root) ? listing : undefined
}

/** What such a module can load. Of a subfolder that is the index, unless the listing goes into it. */
export function listedBy(module: string, listing: Listing, root: string): Partial<Contents> {
  const start = dirname(module)
  const { files, folders } = contentsOf(start, root)
  const isNear = (path: string): boolean =>
    listing.isRecursive || !relative(start, path).includes('/')
  const isLoaded = (file: string): boolean =>
    file !== module &&
    listing.extensions.includes(extname(file)) &&
    (isNear(file) || (basename(file).startsWith('index.') && isNear(dirname(file))))
  return { files: files.filter(isLoaded), folders: folders.filter(isNear) }
}
