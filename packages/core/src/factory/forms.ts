import type { Host } from '../base/host.js'
import { memo } from '../base/memo.js'
import { splitQuery } from '../files/paths.js'
import { isCommonJs, readsEsModuleFlag } from '../instance/index.js'
import { quote } from '../syntax/codegen.js'
import type { SourceModule } from '../syntax/source-module.js'
import { RUNTIME_IMPORT } from './syntax.js'

/** The runtime's `Form`, with the name of its part where that is a function. */
export type Form = 0 | 1 | 'json' | 'flagged'

/** @param importer Nothing for a `require`, which has no default export to choose. */
export function formOfCopy(id: string, importer: string | undefined, host: Host): Form {
  const [file] = splitQuery(id)
  if (file.endsWith('.json')) return 'json'
  return importer !== undefined && isCommonJs(file) && readsEsModuleFlag(importer, host)
    ? 'flagged'
    : 0
}

/** The parts of the runtime that one module uses, under names that are free in it. */
export class RuntimeParts {
  readonly #module: SourceModule
  readonly #locals = new Map<string, string>()

  constructor(module: SourceModule) {
    this.#module = module
  }

  /** An expression for a form, or for another part. */
  use(part: Form | 'instantiate' | 'commonJs' | 'required'): string {
    return typeof part === 'number'
      ? String(part)
      : memo(this.#locals, part, () => this.#module.newName())
  }

  get imports(): string[] {
    return [...this.#locals].map(
      ([part, local]) => `import { ${part} as ${local} } from ${quote(RUNTIME_IMPORT)}`,
    )
  }
}
