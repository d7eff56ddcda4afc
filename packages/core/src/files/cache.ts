import { closeSync, fstatSync, openSync, readSync, type Stats } from 'node:fs'
import { readFailed, stat } from './disk.js'

/** What was worked out from each file, kept for as long as the file stays the same. */
export class FileCache<Value> {
  readonly #entries = new Map<string, { stamp: string; value: Value }>()
  readonly #compute: (file: string, bytes: Buffer) => Value

  constructor(compute: (file: string, bytes: Buffer) => Value) {
    this.#compute = compute
  }

  get(file: string): Value {
    const known = this.#entries.get(file)
    if (known && known.stamp === stampOf(stat(file))) return known.value
    this.#entries.delete(file)
    const { bytes, stats } = read(file)
    // In a file this fresh, another write could still get the same time.
    const tick = stats.ctimeMs % 1000 === 0 ? 2000 : 15
    const isSettled = Math.abs(Date.now() - stats.ctimeMs) >= tick
    const value = this.#compute(file, bytes)
    if (isSettled) this.#entries.set(file, { stamp: stampOf(stats), value })
    return value
  }
}

function stampOf(stats: Stats | undefined): string {
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : ''
}

/** `readFileSync`, keeping the `stat` that it makes anyway. */
function read(file: string): { bytes: Buffer; stats: Stats } {
  let descriptor: number | undefined
  try {
    descriptor = openSync(file, 'r')
    const stats = fstatSync(descriptor)
    const bytes = Buffer.allocUnsafe(stats.size)
    return { bytes: bytes.subarray(0, readSync(descriptor, bytes)), stats }
  } catch (error) {
    throw readFailed(file, error)
  } finally {
    if (descriptor !== undefined) closeSync(descriptor)
  }
}
