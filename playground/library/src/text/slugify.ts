/** @internal */
export const SEPARATORS = /[^\p{L}\p{N}]+/u

export default function slugify(text: string): string {
  return text.toLowerCase().split(SEPARATORS).filter(Boolean).join('-')
}
