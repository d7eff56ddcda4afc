import { isPrivate, type Builtins } from './private-folder.js'
import readFileSync from './read-file-sync.js'

export interface Content {
  /** A base64 `data:` URL. */
  url: string
  isExecutable: boolean
}

/** By absolute paths. */
export interface Layout {
  files: Map<string, Content>
  folders: Set<string>
  links: Map<string, string>
}

export const sizeOf = ({ url }: Content): number =>
  Buffer.byteLength(url.slice(url.indexOf(',') + 1), 'base64')

/**
 * Writes the files that are missing or cut short. Each gets its name by a rename, so another
 * process that does the same, or one that is killed, never leaves half a file.
 */
export function unpack(
  folder: string,
  { files, folders, links }: Layout,
  builtins: Builtins,
): void {
  const { fs, path } = builtins
  // Only the top is closed to others. Below it the modes are the usual ones, since a copy keeps them.
  const makeFolder = (each: string, mode = 0o755): unknown =>
    fs.mkdirSync(each, { recursive: true, mode })
  try {
    makeFolder(folder, 0o700)
    if (!isPrivate(folder, builtins, path.dirname(folder)))
      throw new Error('another user can write there')
    for (const each of folders) makeFolder(each)
    for (const [file, content] of files) {
      if (fs.statSync(file, { throwIfNoEntry: false })?.size === sizeOf(content)) continue
      const temporary = `${file}.${process.pid}.${Math.random().toString(36).slice(2)}`
      fs.writeFileSync(temporary, readFileSync(content.url), {
        mode: content.isExecutable ? 0o755 : 0o644,
      })
      try {
        fs.renameSync(temporary, file)
      } catch (error) {
        // Windows does not replace a file that the other process has opened meanwhile.
        fs.rmSync(temporary)
        if (!fs.existsSync(file)) throw error
      }
    }
    for (const [link, target] of links) {
      makeFolder(path.dirname(link))
      try {
        fs.symlinkSync(target, link, 'junction')
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error
      }
    }
  } catch (cause) {
    const message = `This program must unpack files, and cannot write to ${folder} (${(cause as Error).message}). Set XDG_CACHE_HOME or TMPDIR to a folder that only you can write to.`
    throw Object.assign(new Error(message), { code: 'WRITE_FAILED', cause })
  }
}
