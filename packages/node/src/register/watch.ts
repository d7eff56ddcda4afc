import { spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import * as fs from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { FOLDER_MODULE } from '#core/patterns'
import * as core from '#core/synchronous'

export const SIGNAL = 'signal.cjs'
export const LIST = 'modules'

const hash = (text: string): string => createHash('sha1').update(text).digest('hex').slice(0, 12)

/** What a module comes to as the disk is now, and the paths that this depends on. */
export function snapshotOf(id: string): { digest: string; paths: string[] } {
  const paths: string[] = []
  const pipeline = new core.Pipeline({ types: false }, { root: process.cwd() })
  const host: core.Host = {
    ...core.hostWithoutBundler(id, new core.Resolver()),
    skipsSourceMaps: true,
    warn() {},
    watchListing: ({ folders, files = [] }) => void paths.push(...folders, ...files),
  }
  const result = core.attempt(() =>
    FOLDER_MODULE.test(id)
      ? core.runSync(pipeline.load(id, host))
      : core.runSync(pipeline.rewrite(core.readText(id).text, id, host))?.code,
  )
  return { digest: hash(String(result)), paths }
}

/**
 * `node --watch` restarts only for a file that was imported, and may outlive the program. So the
 * program imports an empty file, and a small process writes to it when a glob or a folder changes.
 */
export class AddedFiles {
  readonly signal: string
  readonly #folder: string
  readonly #listed = new Set<string>()

  constructor() {
    const run = `modweave-watch-${process.ppid}-${hash(process.argv.join())}-`
    const own = `${run}${process.pid}-`
    // The process of an earlier run ends when its folder has gone.
    for (const name of fs.readdirSync(tmpdir()))
      if (name.startsWith(run) && !name.startsWith(own))
        fs.rmSync(join(tmpdir(), name), { recursive: true, force: true })
    this.#folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), own)))
    this.signal = join(this.#folder, SIGNAL)
    for (const name of [SIGNAL, LIST]) fs.writeFileSync(join(this.#folder, name), '')

    const script = createRequire(import.meta.url).resolve('#node-watcher')
    const env = { ...process.env, WATCH_REPORT_DEPENDENCIES: undefined }
    const options = { env, detached: true, stdio: 'ignore', windowsHide: true } as const
    spawn(process.execPath, [script, this.#folder, String(process.ppid)], options).unref()
  }

  add(id: string): void {
    if (this.#listed.has(id)) return
    this.#listed.add(id)
    fs.appendFileSync(join(this.#folder, LIST), `${JSON.stringify([id, snapshotOf(id).digest])}\n`)
  }
}
