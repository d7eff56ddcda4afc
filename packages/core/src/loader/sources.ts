import type { TransformOptions } from 'oxc-transform'
import { createContext, standaloneHost } from '../base/host.js'
import { memo } from '../base/memo.js'
import { runSync } from '../base/task.js'
import { EXPORTS_IMPORT_SYNTAX } from '../direct/syntax.js'
import { isScript, isSource } from '../files/languages.js'
import { dirname, resolve } from '../files/paths.js'
import { notUtf8, readText } from '../files/text.js'
import { FolderModule } from '../folder/index.js'
import { GLOB_SYNTAX } from '../glob/syntax.js'
import { enclosingPackage } from '../resolve/packages.js'
import { tsconfigFor } from '../resolve/tsconfig.js'
import { transformOptionsFrom } from '../syntax/compile.js'
import type { Overlay } from '../syntax/exports/follow.js'
import { shapeOf } from '../syntax/exports/read.js'
import { languageFor, parse } from '../syntax/parse.js'
import { SourceModule } from '../syntax/source-module.js'
import { prepare, type Prepared } from './prepare.js'

export type Source = Prepared | { format: 'json'; text: string }

/** Reads the files of one instance, as they are when it first needs each. */
export class Sources {
  readonly #globals: readonly string[]
  readonly #texts = new Map<string, string>()
  readonly #required = new Set<string>()
  readonly #moduleFolders = new Map<string, boolean>()
  readonly #transforms = new Map<string, TransformOptions>()

  constructor(globals: readonly string[]) {
    this.#globals = globals
  }

  textIfRead(file: string): string | undefined {
    return this.#texts.get(file)
  }

  /** Makes the next use read the file again. */
  forget(file: string): void {
    this.#texts.delete(file)
  }

  /** For `require`, which runs a file again only once it is deleted from the cache. It is then read again. */
  toRun(file: string): Source {
    if (this.#required.has(file)) this.forget(file)
    this.#required.add(file)
    return this.get(file)
  }

  #textOf(file: string): string {
    return memo(this.#texts, file, () => FolderModule.at(file)?.render() ?? readSource(file))
  }

  /** Expands a file's globs and its imports from `$exports`. It gives a promise only where the file may have some. */
  expand(file: string): Promise<void> | undefined {
    const text = this.#textOf(file)
    if (!(GLOB_SYNTAX.test(text) || EXPORTS_IMPORT_SYNTAX.test(text)) || file.endsWith('.json'))
      return undefined
    return Promise.all([import('../glob/index.js'), import('../direct/index.js')]).then(
      ([{ expandGlobs }, { importDirectly }]) => {
        const module = new SourceModule(file, text, languageFor(file, text))
        const root = enclosingPackage(dirname(file))?.folder ?? resolve('.')
        const context = createContext(
          root,
          standaloneHost((warning) => process.emitWarning(warning)),
        )
        runSync(expandGlobs(module, context))
        runSync(importDirectly(module, context))
        this.#texts.set(file, module.finish()?.code ?? text)
      },
    )
  }

  get(file: string): Source {
    const source = this.#textOf(file)
    if (file.endsWith('.json') || (!isScript(file) && isJson(source)))
      return { format: 'json', text: source }
    return this.from(file, source)
  }

  from(file: string, source: string): Prepared {
    const folder = dirname(file)
    const isInModulePackage = (): boolean =>
      memo(this.#moduleFolders, folder, () => enclosingPackage(folder)?.manifest?.type === 'module')
    const prefersModule = /\.m[jt]s$/.test(file) || (/\.[jt]sx?$/.test(file) && isInModulePackage())

    // Plain JavaScript needs no tsconfig, and finding one is the slowest part of a load.
    const mayCompile = !/\.[cm]?js$/.test(file) || /<\/|\/>/.test(source)
    const transform = mayCompile
      ? memo(this.#transforms, folder, () => ({
          ...transformOptionsFrom(
            tsconfigFor(file, { skipsMissingBases: true })?.config.compilerOptions,
          ),
          target: `node${process.versions.node.split('.')[0]}`,
        }))
      : undefined
    return prepare({ file, source, globals: this.#globals, prefersModule, transform })
  }
}

function readSource(file: string): string {
  const { text, encoding } = readText(file)
  if (encoding === 'latin1') {
    // A legacy code page does no harm in a comment.
    const { comments } = parse(file, text, languageFor(file, text))
    const isInComment = (at: number): boolean =>
      comments.some(({ start, end }) => start <= at && at < end)
    const harmful = [...text.matchAll(/[\x80-\xff]/g)].some(({ index }) => !isInComment(index))
    if (harmful) throw notUtf8(file, 'its text would be garbled')
  }
  return text.replace(/^\uFEFF/, '')
}

function isJson(text: string): boolean {
  try {
    return /^\s*[{[]/.test(text) && JSON.parse(text) !== undefined
  } catch {
    return false
  }
}

/** Lets the export reader take one file for a script, whatever its extension. */
export function anyExtension(file: string): Overlay {
  return {
    locate: () => undefined,
    shapeOf(each) {
      if (each !== file || isSource(file) || file.endsWith('.json')) return undefined
      const { text } = readText(file)
      return isJson(text) ? undefined : shapeOf(file, text, languageFor(file, text))
    },
  }
}
