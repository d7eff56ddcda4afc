import readFileSync from './read-file-sync.js'

/** `require` of a JSON file, from a base64 `data:` URL. */
export default function readJson(url: string): unknown {
  return JSON.parse(new TextDecoder().decode(readFileSync(url) as Buffer))
}
