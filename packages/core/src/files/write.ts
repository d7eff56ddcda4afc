import * as fs from 'node:fs'
import { basename } from 'node:path'
import { ModweaveError, systemCode } from '../base/errors.js'
import { isFile, realPath, stat } from './disk.js'
import { child, dirname, display } from './paths.js'

/** Windows refuses to rename over a file that is open, as in a virus scanner or an indexer. */
const BUSY_CODES = ['EPERM', 'EBUSY', 'EACCES']
const RETRY_DELAYS_MS = [5, 10, 20, 40, 80, 160, 320, 640, 725]
/** How long an editor that opened a file just before we replaced it has to start writing. */
const LATE_WRITE_MS = 20

/** New content for a file that the user may be editing too. */
export interface Edit {
  content: Uint8Array
  /** The bytes that the content was made from. Nothing for a file that did not exist. */
  original: Uint8Array | undefined
  /** A further reason to leave the file alone, asked just before it is written. */
  isOutdated?(): boolean
}

/**
 * Writes each file whole or not at all. Every file is complete beside its target before the first
 * is moved into place, so a full disk or a read-only folder changes none of them.
 */
export function writeFiles(files: ReadonlyMap<string, string | Uint8Array>): void {
  const staged = [...files].map(([file, content]) => new StagedFile(file, content))
  try {
    for (const each of staged) each.stage()
    for (const each of staged) each.moveIntoPlace()
  } finally {
    for (const each of staged) each.cleanUp()
  }
}

/**
 * As `writeFiles`, but stops at a file that has changed since it was read, and leaves it as it is.
 *
 * @returns The files that were written. Where one is missing, read again and make new edits.
 */
export function applyEdits(edits: ReadonlyMap<string, Edit>): string[] {
  const staged = [...edits].map(([file, edit]) => new StagedEdit(file, edit))
  try {
    for (const each of staged) each.stage()
    if (!staged.every((each) => each.isCurrent())) return []
    const applied: StagedEdit[] = []
    for (const each of staged) {
      if (!each.apply()) break
      applied.push(each)
    }
    if (applied.some((each) => each.hasBackup)) sleep(LATE_WRITE_MS)
    return applied.filter((each) => !each.undoIfSavedLate()).map(({ file }) => file)
  } finally {
    for (const each of staged) each.cleanUp()
  }
}

/** Removes what a killed process has left beside a file. */
export function removeLeftovers(file: string): void {
  const target = realPath(file)
  const prefix = `.${basename(target)}.`
  for (const name of fs.readdirSync(dirname(target))) {
    const [, pid, isBackup] = /^(\d+)(\.old)?\.tmp$/.exec(name.slice(prefix.length)) ?? []
    if (!pid || !name.startsWith(prefix) || isRunning(Number(pid))) continue
    const path = child(dirname(target), name)
    // A backup that is newer than the file holds an editor's late save.
    if (!isBackup || (stat(path)?.mtimeMs ?? 0) <= (stat(target)?.mtimeMs ?? 0)) remove(path)
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return systemCode(error) === 'EPERM'
  }
}

class StagedFile {
  readonly file: string
  /** A link is written through, and not replaced. */
  protected readonly target: string
  protected readonly temporary: string
  readonly #content: string | Uint8Array

  constructor(file: string, content: string | Uint8Array) {
    this.file = file
    this.target = realPath(file)
    this.temporary = child(dirname(this.target), `.${basename(this.target)}.${process.pid}.tmp`)
    this.#content = content
  }

  stage(): void {
    try {
      const mode = stat(this.target)?.mode
      if (mode === undefined) fs.mkdirSync(dirname(this.target), { recursive: true })
      else checkWritable(this.target)
      fs.writeFileSync(this.temporary, this.#content, { flush: true })
      if (mode !== undefined) fs.chmodSync(this.temporary, mode)
    } catch (error) {
      throw writeFailed(this.target, error)
    }
  }

  moveIntoPlace(): void {
    rename(this.temporary, this.target)
  }

  cleanUp(): void {
    remove(this.temporary)
  }
}

class StagedEdit extends StagedFile {
  hasBackup = false
  readonly #edit: Edit
  /** A hard link to the replaced file, through which an editor's late write can still be seen. */
  readonly #backup = this.temporary.replace(/\.tmp$/, '.old.tmp')

  constructor(file: string, edit: Edit) {
    super(file, edit.content)
    this.#edit = edit
  }

  isCurrent(): boolean {
    const { original } = this.#edit
    if (this.#edit.isOutdated?.()) return false
    return original ? holds(this.target, original) : !isFile(this.target)
  }

  apply(): boolean {
    if (!this.isCurrent()) return false
    if (this.#edit.original) this.hasBackup = tryLink(this.target, this.#backup)
    // Unlike a rename, a link fails where the name has been taken meanwhile.
    else if (tryLink(this.temporary, this.target)) return true
    return rename(this.temporary, this.target, () => this.isCurrent())
  }

  /** Puts the replaced file itself back, so that the rest of a save in progress reaches it too. */
  undoIfSavedLate(): boolean {
    const { original, content } = this.#edit
    if (!this.hasBackup || !original || holds(this.#backup, original)) return false
    // It holds the user's text now, so it must outlast a rename that fails.
    this.hasBackup = false
    if (!rename(this.#backup, this.target, () => holds(this.target, content))) remove(this.#backup)
    return true
  }

  override cleanUp(): void {
    super.cleanUp()
    if (this.hasBackup) remove(this.#backup)
  }
}

/**
 * Node has no rename that compares first. So the condition, which may take long, lies between two
 * `stat` calls, and nothing lies between the second and the rename.
 */
function rename(from: string, to: string, condition?: () => boolean): boolean {
  for (let attempt = 0; ; attempt++) {
    const before = condition && stat(to)
    if (condition && !(condition() && isSameVersion(before, stat(to)))) return false
    try {
      fs.renameSync(from, to)
      return true
    } catch (error) {
      const delay = RETRY_DELAYS_MS[attempt]
      if (delay === undefined || !isBusy(error)) throw writeFailed(to, error)
      sleep(delay)
    }
  }
}

function isSameVersion(a: fs.Stats | undefined, b: fs.Stats | undefined): boolean {
  return a?.ino === b?.ino && a?.size === b?.size && a?.mtimeMs === b?.mtimeMs
}

function holds(file: string, bytes: Uint8Array): boolean {
  try {
    return fs.readFileSync(file).equals(bytes)
  } catch {
    return false
  }
}

function checkWritable(file: string): void {
  try {
    fs.accessSync(file, fs.constants.W_OK)
  } catch (error) {
    // Some editors move a file away for a moment when they save it.
    if (systemCode(error) !== 'ENOENT') throw error
  }
}

/** Fails where the name is taken, and on a file system without hard links, such as exFAT. */
function tryLink(existing: string, name: string): boolean {
  try {
    fs.linkSync(existing, name)
    return true
  } catch {
    return false
  }
}

function remove(file: string): void {
  try {
    fs.unlinkSync(file)
  } catch {
    // It has been moved into place, or was never made.
  }
}

function isBusy(error: unknown): boolean {
  return process.platform === 'win32' && BUSY_CODES.includes(systemCode(error) ?? '')
}

function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds)
}

function writeFailed(file: string, cause: unknown): ModweaveError {
  const advice = isBusy(cause)
    ? 'Close the program that has it open, or check the permissions.'
    : 'Check the permissions and the free space.'
  return new ModweaveError('WRITE_FAILED', {
    reason: `Cannot write ${display(file)} (${systemCode(cause)}).`,
    hint: `${advice} The file is as it was.`,
    value: file,
    cause,
  })
}
