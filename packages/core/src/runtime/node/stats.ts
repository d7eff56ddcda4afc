import type { Stats } from 'node:fs'
import { sizeOf, type Content } from './unpack.js'

const TIMES = ['atime', 'mtime', 'ctime', 'birthtime']
const ONLY_ON_DISK = ['dev', 'ino', 'nlink', 'blksize', 'blocks', 'size'].concat(
  TIMES.flatMap((name) => [name, `${name}Ms`]),
)

/**
 * The `fs.Stats` of a file that is in memory, or of a folder. Its kind and size are known there. An
 * etag or a same-file check needs times and an inode that stay the same once the file is unpacked,
 * so the first look at one of those asks the disk.
 */
export function statsOf(
  content: Content | undefined,
  prototype: Stats,
  onDisk: () => Stats,
): Stats {
  const known = {
    mode: content ? (content.isExecutable ? 0o100755 : 0o100644) : 0o40755,
    uid: process.getuid?.() ?? 0,
    gid: process.getgid?.() ?? 0,
    rdev: 0,
    ...(content && { size: sizeOf(content) }),
  }
  const stats = Object.assign(Object.create(prototype) as Stats, known)
  let real: Stats | undefined
  for (const key of ONLY_ON_DISK.filter((each) => !(each in known))) {
    Object.defineProperty(stats, key, {
      configurable: true,
      enumerable: true,
      get: () => (real ??= onDisk())[key as keyof Stats],
      set(value: unknown) {
        Object.defineProperty(stats, key, { value, writable: true })
      },
    })
  }
  return stats
}
