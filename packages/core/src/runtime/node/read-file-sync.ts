export type ReadOptions = BufferEncoding | { encoding?: BufferEncoding | null } | null | undefined

/** `fs.readFileSync` of a base64 `data:` URL. */
export default function readFileSync(url: string, options?: ReadOptions): Buffer | string {
  const bytes = Buffer.from(url.slice(url.indexOf(',') + 1), 'base64')
  const encoding = typeof options === 'string' ? options : options?.encoding
  return encoding ? bytes.toString(encoding) : bytes
}
