import { MAX_EMBEDDED_BYTES } from '../../asset/index.js'
import { ModweaveError, type Place } from '../../base/errors.js'
import { sha256 } from '../../base/hash.js'
import { show } from '../../base/settings.js'
import { readBytes, stat } from '../../files/disk.js'
import { display, relative } from '../../files/paths.js'
import { mediaTypeOf } from '../../files/media-types.js'

const MB = 1_000_000
/** A larger file gets a warning where it is named, and is left out where it is only guessed at. */
const LARGE_BYTES = 5 * MB

const TOKEN = /modweave-data-([\da-f]{16})/g

/** A file to embed. Its bytes are read only once its size has been allowed. */
export interface Source {
  name: string
  bytes?: Uint8Array
  type?: string
  /** The `embed` option names it, so its size is no surprise. */
  isWanted?: boolean
  isForNode?: boolean
}

export const sizeOf = ({ name, bytes }: Source): number => bytes?.length ?? stat(name)?.size ?? 0

export interface Asset {
  /** Stands for the asset's `data:` URL until all uses are known. */
  token: string
  id: string
  name: string
  type: string
  bytes: Buffer
}

export function digest(content: string | Uint8Array): string {
  return sha256([content], 'hex').slice(0, 16)
}

export function formatSize(bytes: number): string {
  return bytes < MB ? `${(bytes / 1000).toFixed(2)} kB` : `${(bytes / MB).toFixed(2)} MB`
}

/** The assets of one output file, each kept once. */
export class Assets {
  readonly #byId = new Map<string, Asset>()
  readonly #byName = new Map<string, Asset>()
  readonly #warn: (warning: ModweaveError) => void
  readonly #root: string
  #total = 0

  constructor(root: string, warn: (warning: ModweaveError) => void) {
    this.#root = root
    this.#warn = warn
  }

  /** Whether a file that is only guessed at may go in. */
  hasRoomFor(size: number): boolean {
    return size <= LARGE_BYTES && this.#total + size <= MAX_EMBEDDED_BYTES / 2
  }

  add(source: Source, place: Place | undefined): Asset {
    const { name } = source
    const seen = source.bytes ? undefined : this.#byName.get(name)
    if (seen) return seen
    const size = sizeOf(source)
    checkSize(name, source.bytes ? size : this.#total + size, place)

    const given = source.bytes ?? readBytes(name)
    const bytes = Buffer.from(given.buffer, given.byteOffset, given.length)
    const type = source.type ?? mediaTypeOf(name) ?? 'application/octet-stream'
    const id = sha256([type, bytes], 'hex').slice(0, 16)
    const asset = this.#byId.get(id) ?? { id, name, token: `modweave-data-${id}`, type, bytes }
    if (!this.#byId.has(id)) {
      checkSize(name, (this.#total += size), place)
      if (size > LARGE_BYTES && !source.isWanted)
        this.#warn(largeAsset(source, size, this.#root, place))
    }
    this.#byId.set(id, asset)
    this.#byName.set(name, asset)
    return asset
  }

  /** Puts the `data:` URLs in place of their tokens, or whatever `instead` gives for one. */
  fill(text: string, instead?: (asset: Asset) => string | undefined): string {
    return text.replaceAll(TOKEN, (token, id: string) => {
      const asset = this.#byId.get(id)
      return asset
        ? (instead?.(asset) ?? `data:${asset.type};base64,${asset.bytes.toString('base64')}`)
        : token
    })
  }

  get all(): Asset[] {
    return [...this.#byId.values()]
  }

  /** The names of all sources, which for files are their paths. */
  get names(): string[] {
    return [...this.#byName.keys()]
  }

  usedIn(text: string): Asset[] {
    return [...text.matchAll(TOKEN)].flatMap(([, id]) => this.#byId.get(id!) ?? [])
  }

  /** The assets that these texts use more than once. */
  repeatedIn(texts: readonly string[]): Set<Asset> {
    const seen = new Set<Asset>()
    const repeated = new Set<Asset>()
    for (const asset of texts.flatMap((text) => this.usedIn(text)))
      (seen.has(asset) ? repeated : seen).add(asset)
    return repeated
  }
}

export function checkSize(name: string, total: number, place?: Place): void {
  if (total <= MAX_EMBEDDED_BYTES) return
  throw new ModweaveError('LIMIT_EXCEEDED', {
    reason: `With ${display(name)}, the single file would hold ${formatSize(total)} of assets, and the limit is ${MAX_EMBEDDED_BYTES / MB} MB.`,
    hint: 'Load the largest ones from a server by their full URL.',
    value: name,
    place,
  })
}

function largeAsset(
  { name, isForNode }: Source,
  size: number,
  root: string,
  place: Place | undefined,
): ModweaveError {
  return new ModweaveError('LARGE_ASSET', {
    reason: `${display(name)} adds ${formatSize(size)} to the single file, and a third more as base64.`,
    hint: isForNode
      ? `If that is as it should be, add ${show(relative(root, name))} to singleFile.embed.`
      : 'Make it smaller, or load it from a server by its full URL.',
    value: name,
    place,
  })
}

/** The kind of load that a file of this type is used for, where nothing else tells. */
export function kindOfType(type: string): string {
  if (/^(?:audio|video)\/|^text\/vtt/.test(type)) return 'media'
  return /^(image|font)\//.exec(type)?.[1] ?? (type.includes('font') ? 'font' : 'connect')
}
