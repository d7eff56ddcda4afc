// The process that `AddedFiles` starts. It is not a public interface.
import * as fs from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { stat } from '#core/synchronous'
import { LIST, SIGNAL, snapshotOf } from './register/watch.js'

const [folder = '', watcher = ''] = process.argv.slice(2)
const INTERVAL = 200

/** For each module, the paths that it depends on, and their times when it was last looked at. */
const seen = new Map<string, { paths: string[]; times: string }>()
const timesOf = (paths: string[]): string => paths.map((path) => stat(path)?.mtimeMs).join()

function isStale(line: string): boolean {
  const [id, digest] = JSON.parse(line) as [string, string]
  const { paths = [], times: before } = seen.get(id) ?? {}
  const times = timesOf(paths)
  if (times === before) return false
  const now = snapshotOf(id)
  // With the times from before the snapshot, a change during it is seen in the next round.
  seen.set(id, { paths: now.paths, times })
  return now.digest !== digest
}

const lines = (): string[] => fs.readFileSync(join(folder, LIST), 'utf8').split('\n').slice(0, -1)

try {
  // These throw once `node --watch` has ended, and once a later run has taken over.
  while (process.kill(Number(watcher), 0) && !lines().some(isStale)) await sleep(INTERVAL)
  fs.writeFileSync(join(folder, SIGNAL), '\n')
  await sleep(10 * INTERVAL)
} finally {
  fs.rmSync(folder, { recursive: true, force: true })
}
