import { deflateRawSync } from 'node:zlib'
import unpack from '../../runtime/browser/unpack.js?minified'
import { quote } from '../../syntax/codegen.js'
import type { Asset, Assets } from '../embed/assets.js'

const UNPACK = '__modweave_unpack__'

function pack(bytes: Buffer): string {
  return `${bytes.length},"${deflateRawSync(bytes, { level: 9 }).toString('base64')}"`
}

/** Most images and media are deflated already. */
export function shrinks({ bytes }: Asset): boolean {
  return bytes.length > 1000 && deflateRawSync(bytes, { level: 1 }).length < bytes.length * 0.8
}

/**
 * Packs elements, each into a script that writes it back. The parser then reads it as if it had
 * stood there, so order, `defer` and the page's events need no care.
 */
export class Packer {
  /** How many bytes packing has saved. */
  saved = 0
  readonly #assets: Assets
  #isDeclared = false

  constructor(assets: Assets) {
    this.#assets = assets
  }

  /**
   * The script's code, or nothing where that would not be smaller. Calls must come in the page's order.
   *
   * @param markup With tokens for its assets, which are deflated as bytes and not as base64.
   */
  pack(markup: string): string | undefined {
    const assets = [...new Set(this.#assets.usedIn(markup))]
    // No page has a NUL of its own.
    const text = this.#assets.fill(markup, (asset) => `\0${assets.indexOf(asset)}\0`)
    const files = assets.map(({ type, bytes }) => `,[${pack(bytes)},${quote(type)}]`).join('')
    const code = `${this.#isDeclared ? '' : `var ${UNPACK}=${unpack};`}${UNPACK}([${pack(Buffer.from(text))}]${files})`
    const saved = Buffer.byteLength(this.#assets.fill(markup)) - `<script>${code}</script>`.length
    if (saved <= 0) return undefined
    this.#isDeclared = true
    this.saved += saved
    return code
  }
}
