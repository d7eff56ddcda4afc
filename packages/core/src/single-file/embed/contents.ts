import { realPath } from '../../files/disk.js'
import { relative } from '../../files/paths.js'
import { scan, type Entry } from '../../files/scan.js'
import { isInstalled, splitInstalledPath } from '../../resolve/packages.js'

export interface Contents {
  files: string[]
  folders: string[]
  /** The hidden files and folders that were left out, and the links to such. */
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
  const isPublished = isInstalled(`${folder}/`, root) && splitInstalledPath(`${folder}/`)
  return list(folder, isPublished ? isPrivateName : isHiddenName)
}

/** Such a file is some tool's, and no program misses it. */
export const isLitter = (path: string): boolean => /\/\.(?:DS_Store|(?:git)?keep|git)$/.test(path)

/** Without any hidden file. */
export const filesBelow = (folder: string, enters?: (folder: string) => boolean): string[] =>
  list(folder, isHiddenName, enters).files

function list(
  folder: string,
  isLeftOut: (name: string) => boolean,
  enters: (folder: string) => boolean = () => true,
): Contents {
  const [files, folders, hidden]: [string[], string[], string[]] = [[], [], []]
  function leadsToHidden(link: string): boolean {
    const target = realPath(link)
    const steps = relative(realPath(folder), target).split('/')
    return !isInstalled(target) && steps.some((name) => name !== '..' && isLeftOut(name))
  }
  scan(folder, undefined, function* (entries): Iterable<[Entry, undefined]> {
    for (const entry of entries.filter(({ name }) => name !== 'node_modules')) {
      const kind =
        isLeftOut(entry.name) || (entry.isLink && leadsToHidden(entry.path))
          ? hidden
          : entry.isFolder
            ? folders
            : files
      kind.push(entry.path)
      if (kind === folders && enters(entry.path)) yield [entry, undefined]
    }
  })
  return { files: files.sort(), folders: folders.sort(), hidden: hidden.sort() }
}
