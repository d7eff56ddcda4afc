import type { Node } from 'oxc-parser'
import { attempt, ModweaveError } from '../../base/errors.js'
import type { ImportKind } from '../../base/host.js'
import { memo } from '../../base/memo.js'
import { parseJson } from '../../files/json.js'
import { readText } from '../../files/text.js'
import { splitPackageName } from '../../resolve/packages.js'
import { Resolver } from '../../resolve/resolver.js'
import { isImportOrExport } from '../../syntax/bindings.js'
import { quote } from '../../syntax/codegen.js'
import { packageNamesIn } from '../embed/wanted.js'
import type { Mark } from '../marks.js'
import type { Marker } from './marker.js'
import { shimSpecifier } from './shims.js'

/** Node's own `require`, which no bundler takes for one of its own. */
export const REAL = { kind: 'require' } satisfies Mark

/** Finds what one module loads, and writes the code that loads it in a single file. */
export class Loads {
  readonly #marker: Marker
  readonly #file: string
  /** Those that run from their own files. */
  readonly #packages: string[]
  readonly #shims = new Map<string, string>()

  constructor(marker: Marker) {
    this.#marker = marker
    this.#file = marker.module.file
    this.#packages = packageNamesIn(marker.options, marker.context.root)
  }

  isWanted(specifier: string): boolean {
    return this.#packages.includes(splitPackageName(specifier)[0])
  }

  resolve(specifier: string, kind: ImportKind, from = this.#file): string | undefined {
    return this.#marker.context.state(Resolver).fileFor(specifier, from, kind)
  }

  /** An expression that loads a file. */
  codeFor(file: string, specifier: string, at: Node, isBundlers: boolean): string {
    const marker = this.#marker
    const { module, context } = marker
    const path = marker.fromRoot(file)
    const isWhole = this.isWanted(specifier)
    const { bundlesRequire, bundlesJson = true } = context.host
    const isBundled = bundlesRequire?.(this.#file) !== false
    // The bundler's own module is the one that a plain `require` of the file gets too.
    const staysJson =
      isBundlers && isBundled && bundlesJson && file.endsWith('.json') && isJson(file)
    if (file.endsWith('.json') && !isWhole && !staysJson)
      return marker.codeOf({ kind: 'file', file: path, isJson: true }, at)
    if (isWhole || file.endsWith('.node') || !isBundled)
      return marker.codeOf({ kind: 'require', file: path, isWhole }, at)
    if (isBundlers) return `require(${quote(specifier)})`
    const shim = memo(this.#shims, specifier, () => {
      const name = module.newName()
      module.addImport(
        module.program.body.some(isImportOrExport)
          ? `import ${name} from ${quote(shimSpecifier('require', specifier))}`
          : `var ${name} = require(${quote(shimSpecifier('require', specifier))})`,
      )
      return name
    })
    return `${shim}()`
  }
}

function isJson(file: string): boolean {
  return !(attempt(() => parseJson(file, readText(file).text)) instanceof ModweaveError)
}
