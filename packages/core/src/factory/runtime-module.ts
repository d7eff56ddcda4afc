import { factory } from '../runtime.js'
import { commonJsModule } from '../shared/linker/commonjs.js'
import { createEvaluator } from '../shared/linker/evaluate.js'
import { createLinker } from '../shared/linker/link.js'
import { standInFor } from '../shared/linker/stand-in.js'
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
