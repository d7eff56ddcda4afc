import applyStyle from '../../runtime/browser/apply-style.js?minified'
import blobUrl from '../../runtime/browser/blob-url.js?minified'
import bytesOf from '../../runtime/browser/bytes.js?minified'
import classicOptions from '../../runtime/browser/classic-options.js?minified'
import shareErrors from '../../runtime/cycle-errors.js?minified'
import readFileSync from '../../runtime/node/read-file-sync.js?minified'
import readFile from '../../runtime/node/read-file.js?minified'
import readJson from '../../runtime/node/read-json.js?minified'
import { hoisted } from '../../syntax/codegen.js'

/** A function that embedding adds to a script which calls it. */
export interface Helper {
  name: string
  code: string
}

function helper(short: string, expression: string): Helper {
  const name = `__modweave_${short}__`
  return { name, code: hoisted(name, expression) }
}

export const HELPERS = {
  readFile: helper('readFile', readFile),
  readJson: helper('readJson', readJson),
  readFileSync: helper('readFileSync', readFileSync),
  classic: helper('classic', classicOptions),
  style: helper('style', applyStyle),
  cycles: helper('cycles', shareErrors),
  blob: helper('blob', blobUrl),
  bytes: helper('bytes', bytesOf),
}

/** For a finished chunk, where a module's own `class URL` may hide the global. */
export const newUrl = (...args: string[]): string => `new globalThis.URL(${args.join()})`
