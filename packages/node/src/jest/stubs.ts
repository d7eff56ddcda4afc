import { createHash, randomUUID } from 'node:crypto'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { ModweaveError } from '#core'
import { attempt, quote, slash, toCommonJs } from '#core/synchronous'

/** Coverage is of the user's files. */
const HEADER = '/* istanbul ignore file */\n'

/** For ts-jest, which checks the importer's types. */
const DECLARATION = 'declare const glob: unknown\nexport default glob\n'

/**
 * Small modules in Jest's cache folder, which stand for globs, folders and assets. A transformer
 * can add no virtual module, and Jest keeps a transformed file for as long as that is unchanged. So
 * all that depends on other files is in a stub, under a name that stays while its content changes.
 */
export class Stubs {
  readonly folder: string
  readonly #makers = new Map<string, () => string>()

  constructor(cacheDirectory: string, projectKey: string) {
    // Jest's index of files leaves out `node_modules`, and V8's coverage `__mocks__`, whatever the settings are.
    const folder = join(cacheDirectory, `modweave-${hash(projectKey)}`, 'node_modules', '__mocks__')
    this.folder = writableFolder(folder)
    this.#saveManifest()
  }

  /** @param make Gives an ES module whose imports are absolute. What it throws the first time is the importer's error. */
  pathFor(key: string, label: string, isEsm: boolean, make: () => string): string {
    const name = `${basename(label).replaceAll(/\W/g, '_')}-${hash(key)}.${isEsm ? 'mjs' : 'js'}`
    const path = `${this.folder}/${name}`
    if (this.#makers.has(path)) return path
    const render = (): string => HEADER + (isEsm ? make() : toCommonJs(path, make()))
    // Before it is made, since folders may lead to each other.
    this.#makers.set(path, render)
    try {
      save(path, render())
    } catch (error) {
      this.#makers.delete(path)
      throw error
    }
    return path
  }

  declare(path: string): void {
    save(path.replace(/(m?)js$/, 'd.$1ts'), DECLARATION)
  }

  /** An importer is not transformed again, so a stub that cannot be made any more throws its error. */
  remakeAll(): void {
    this.#saveManifest()
    for (const [path, render] of this.#makers) {
      const code = attempt(render)
      save(path, code instanceof ModweaveError ? throwing(code) : code)
    }
  }

  /** It makes `.js` mean CommonJS. A transform for assets may take every other extension, `.cjs` too. */
  #saveManifest(): void {
    save(`${this.folder}/package.json`, '{}')
  }

  /** Whether a stub has gone, as with `jest --clearCache` beside a watcher. */
  get isCleared(): boolean {
    return this.#makers.size > 0 && !fs.existsSync(this.folder)
  }
}

const hash = (text: string): string => createHash('sha1').update(text).digest('hex').slice(0, 16)

function throwing({ message, code, file, line, column }: ModweaveError): string {
  const fields = JSON.stringify({ name: 'ModweaveError', code, file, line, column })
  return `${HEADER}throw Object.assign(new Error(${quote(message)}), ${fields})\n`
}

function writableFolder(wanted: string): string {
  try {
    fs.mkdirSync(wanted, { recursive: true })
    fs.accessSync(wanted, fs.constants.W_OK)
    return slash(fs.realpathSync(wanted))
  } catch {
    const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'modweave-jest-')))
    process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }))
    return slash(folder)
  }
}

/** Jest's workers share these files, so each appears whole. One that is right keeps its time, which Jest caches by. */
function save(path: string, text: string): void {
  try {
    if (fs.readFileSync(path, 'utf8') === text) return
  } catch {
    if (fs.statSync(path, { throwIfNoEntry: false })?.isDirectory())
      fs.rmSync(path, { recursive: true })
    fs.mkdirSync(join(path, '..'), { recursive: true })
  }
  const temporary = `${path}.${randomUUID()}`
  fs.writeFileSync(temporary, text)
  fs.renameSync(temporary, path)
}
