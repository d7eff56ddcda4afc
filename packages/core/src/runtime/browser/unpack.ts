import inflate from '../inflate.js'
import bytesOf from './bytes.js'

/** The size, the deflated bytes in base64, and for an asset its media type. */
type Packed = [size: number, data: string, type?: string]

const inflated = ([size, data]: Packed): Uint8Array => inflate(bytesOf(data), size)

/** Writes packed markup in the place of the running script. An asset stands in it as its index between two NULs. */
export default function unpack(markup: Packed, ...assets: Packed[]): void {
  const parts = new TextDecoder().decode(inflated(markup)).split('\0')
  document.currentScript!.remove()
  document.write(parts.map((part, at) => (at % 2 ? dataUrl(assets[Number(part)]!) : part)).join(''))
}

function dataUrl(asset: Packed): string {
  const bytes = inflated(asset)
  let text = ''
  for (let at = 0; at < bytes.length; at += 8192)
    text += String.fromCharCode.apply(0, bytes.subarray(at, at + 8192) as unknown as number[])
  return `data:${asset[2]};base64,${btoa(text)}`
}
