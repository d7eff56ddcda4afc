import { posix } from 'node:path'
import { placeIn, type Place } from '../../base/errors.js'
import { isFile, readBytes } from '../../files/disk.js'
import { contains, dirname, relative, resolve } from '../../files/paths.js'
import { BUILT_URL, fileNameIn, splitUrl } from '../marks.js'
import { missingFile } from '../problems.js'
import type { Source } from './assets.js'
import type { Emitted } from './built.js'

export interface Located extends Source {
  fragment: string
}

/** The files that a URL can name: the emitted ones, those in `public/`, and those below the root. */
export class Site {
  readonly root: string
  readonly publicFolder: string
  readonly emitted = new Map<string, Emitted>()
  /** The stylesheets that scripts import. */
  readonly stylesheets = new Set<string>()
  /** The emitted files and the files on disk that something has asked for. */
  readonly used = new Set<string>()

  constructor(root: string, publicFolder = resolve(root, 'public')) {
    this.root = root
    this.publicFolder = publicFolder
  }

  /** @param from The file that the URL stands in. */
  find(url: string, from: string): Located | undefined {
    const [path, fragment] = splitUrl(url)
    const isBuilt = path.startsWith(BUILT_URL)
    const beside = resolve(dirname(from), path)
    const home = contains(this.publicFolder, from) ? this.publicFolder : this.root
    const sitePath = posix.normalize(
      isBuilt ? fileNameIn(path) : path.startsWith('/') ? `.${path}` : relative(home, beside),
    )

    const emitted = this.emitted.get(sitePath)
    if (emitted) {
      this.used.add(sitePath)
      return {
        name: emitted.source ?? resolve(this.root, sitePath),
        bytes: emitted.bytes,
        fragment,
      }
    }
    const served = [resolve(this.publicFolder, sitePath), resolve(this.root, sitePath)]
    const name = (isBuilt || path.startsWith('/') ? served : [beside, ...served]).find(isFile)
    if (name === undefined) return this.#findBesideOrigins(url, from)
    this.used.add(name)
    return { name, fragment }
  }

  /** A plugin that joins stylesheets may leave their relative URLs, so each original's folder is tried. Two matches count as none. */
  #findBesideOrigins(url: string, from: string): Located | undefined {
    const [path, fragment] = splitUrl(url)
    const origins = from.endsWith('.css') && !isFile(from) ? [...this.stylesheets] : []
    const [name, other] = new Set(
      origins.map((origin) => resolve(dirname(origin), path)).filter(isFile),
    )
    return name === undefined || other !== undefined ? undefined : { name, fragment }
  }

  get(url: string, from: string, place?: Place): Located {
    const found = this.find(url, from)
    if (!found) throw missingFile(url, place ?? placeOfText(url, from))
    return found
  }
}

/** Finds a reference in its source file, since positions in compiled code would mislead. */
export function placeOfText(text: string, file: string): Place {
  const source = isFile(file) ? readBytes(file).toString() : ''
  const at = source.indexOf(text)
  return at === -1 ? { file } : placeIn(file, source, at)
}

export function bytesOf({ name, bytes }: Source): Buffer {
  return bytes ? Buffer.from(bytes) : readBytes(name)
}
