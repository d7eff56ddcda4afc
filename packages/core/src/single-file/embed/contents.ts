import { scan, type Entry } from '../../files/scan.js'
import { isInstalled } from '../../resolve/packages.js'

export interface Contents {
  files: string[]
  folders: string[]
  /** The hidden files and folders that were left out. */
  hidden: string[]
}

/** What may hold secrets, also in a package. */
export const isPrivateName = (name: string): boolean =>
  /^\.(?:env(?!\.(?:example|sample|template)$)\b|(?:git|npmrc)$)/.test(name)

const isHiddenName = (name: string): boolean => name.startsWith('.')

/**
 * What lies below a folder, without the packages that are installed there. The project's hidden files are left
 * out. Those of an installed package were published, as the `.gitignore` of a template is.
 */
export function contentsOf(folder: string, root: string): Contents {
  const isPublished = isInstalled(`${folder}/`, root)
  return list(folder, isPublished ? isPrivateName : isHiddenName)
}

/** Without any hidden file. */
export const filesBelow = (folder: string, enters?: (folder: string) => boolean): string[] =>
  list(folder, isHiddenName, enters).files

function list(
  folder: string,
  isLeftOut: (name: string) => boolean,
  enters: (folder: string) => boolean = () => true,
): Contents {
  const [files, folders, hidden]: [string[], string[], string[]] = [[], [], []]
  scan(folder, undefined, function* (entries): Iterable<[Entry, undefined]> {
    for (const entry of entries.filter(({ name }) => name !== 'node_modules')) {
      const kind = isLeftOut(entry.name) ? hidden : entry.isFolder ? folders : files
      kind.push(entry.path)
      if (kind === folders && enters(entry.path)) yield [entry, undefined]
    }
  })
  return { files: files.sort(), folders: folders.sort(), hidden: hidden.sort() }
}
