import readFileSync, { type ReadOptions } from './read-file-sync.js'

type Callback = (error: null, content: Buffer | string) => void

/** `fs.readFile` of a base64 `data:` URL, with a callback or a promise. */
export default function readFile(url: string, options?: ReadOptions | Callback, done?: Callback) {
  if (typeof options === 'function') return void setImmediate(options, null, readFileSync(url))
  const content = readFileSync(url, options)
  return done ? void setImmediate(done, null, content) : Promise.resolve(content)
}
