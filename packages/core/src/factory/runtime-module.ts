import { commonJsModule } from '../linker/commonjs.js'
import { createEvaluator } from '../linker/evaluate.js'
import { createLinker } from '../linker/link.js'
import { standInFor } from '../linker/stand-in.js'
import { factory } from '../runtime/index.js'
import { createCommonJs, createFactory } from './instantiate.js'

/** What a transformed file imports in the place of `modweave/runtime`. What it does not use is shaken out. */
export function runtimeModule(): string {
  const made = [createLinker, createEvaluator].map(
    (create) => `/* @__PURE__ */ (${create.toString()})()`,
  )
  return `export const instantiate = /* @__PURE__ */ (${createFactory.toString()})(${made.join(', ')}, ${standInFor.toString()})
export const commonJs = /* @__PURE__ */ (${createCommonJs.toString()})(${commonJsModule.toString()})
export ${factory.toString()}
`
}
