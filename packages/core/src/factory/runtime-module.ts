import commonJs from '../runtime/factory/commonjs.js?minified'
import flagged from '../runtime/factory/flagged.js?minified'
import instantiate from '../runtime/factory/instantiate.js?minified'
import json from '../runtime/factory/json.js?minified'
import factory from '../runtime/factory/not-transformed.js?minified'
import required from '../runtime/factory/required.js?minified'

/** What a transformed file imports in the place of `modweave/runtime`. What it does not use is shaken out. */
export function runtimeModule(): string {
  return Object.entries({ instantiate, commonJs, flagged, json, required, factory })
    .map(
      ([name, code]) =>
        `export const ${name} = ${code.endsWith('()') ? '/* @__PURE__ */ ' : ''}${code}\n`,
    )
    .join('')
}
