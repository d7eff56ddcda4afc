import type * as FileSystem from 'node:fs'

export interface Builtins {
  fs: typeof FileSystem
  os: typeof import('node:os')
  path: typeof import('node:path')
}

/**
 * A folder for this user, below a place that can be written to and that no other user can change. It is not made yet.
 *
 * @param hasPrograms It is to hold addons or executables.
 */
export function privateFolder(builtins: Builtins, hasPrograms: boolean): string {
  const { fs, os, path } = builtins
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env
  const name = `modweave-${process.getuid?.() ?? 'files'}`
  const cache = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && path.join(HOME, '.cache'))
  // Express sends no file from below a hidden folder, and many watchers skip those.
  const prefersTemporary =
    /[\\/]\./.test(cache ?? '') && !(hasPrograms && forbidsPrograms(os.tmpdir(), builtins))
  const usual = [
    [cache, name],
    [os.tmpdir(), name],
  ]
  const places = [
    ...(prefersTemporary ? usual.reverse() : usual),
    [os.tmpdir(), `${name}-${Math.random().toString(36).slice(2)}`],
  ]
  const usable = places.flatMap(([base, own]) => {
    try {
      let existing = path.resolve(base!)
      while (!fs.existsSync(existing)) existing = path.dirname(existing)
      const folder = path.join(fs.realpathSync(existing), path.relative(existing, base!), own!)
      // Unpacked files can still be used where nothing can be written.
      if (!fs.existsSync(folder)) fs.accessSync(path.join(existing, '.'), fs.constants.W_OK)
      return fs.statSync(existing).isDirectory() && isPrivate(folder, builtins) ? folder : []
    } catch {
      return []
    }
  })
  return usable[0] ?? path.join(os.tmpdir(), name)
}

/** Whether a folder is on a file system that Linux has mounted with `noexec`. */
function forbidsPrograms(folder: string, { fs, path }: Builtins): boolean {
  try {
    const mounts = fs
      .readFileSync('/proc/self/mounts', 'utf8')
      .split('\n')
      .map((line) => line.split(' '))
    for (let each = fs.realpathSync(folder); ; each = path.dirname(each)) {
      const options = mounts.findLast(([, point]) => point === each)?.[3]
      if (options || each === '/') return /\bnoexec\b/.test(options ?? '')
    }
  } catch {
    return false
  }
}

/** Whether only this user, and root, can change a folder or swap it for another. */
export function isPrivate(folder: string, { fs, path }: Builtins, own = folder): boolean {
  const user = process.getuid?.()
  // Windows keeps each user's places apart.
  if (user === undefined) return true
  for (let each = folder; ; each = path.dirname(each)) {
    const stats = fs.lstatSync(each, { throwIfNoEntry: false })
    // In a sticky folder such as /tmp, nobody can rename what another has made.
    const isShared = stats && stats.mode & 0o022 && (each.startsWith(own) || !(stats.mode & 0o1000))
    if (stats && (isShared || !stats.isDirectory() || (stats.uid !== user && stats.uid !== 0)))
      return false
    if (each === path.dirname(each)) return true
  }
}
