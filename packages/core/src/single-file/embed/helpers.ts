import applyStyle from '../../runtime/browser/apply-style.js?minified'
import blobUrl from '../../runtime/browser/blob-url.js?minified'
import bytesOf from '../../runtime/browser/bytes.js?minified'
import classicOptions from '../../runtime/browser/classic-options.js?minified'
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
  /** Finds the cycles while they run, by Tarjan's algorithm, and gives an error to all of their members. */
  cycles: helper(
    'cycles',
    `(function(wrap){var stack=[],now;return body=>{var init=wrap(body),m={};return()=>{var parent=now,place=stack.length;
if(m.error)throw m.error[0];if(m.low>=0){if(now)now.low=Math.min(now.low,m.low);return init()}
stack.push(now=m);m.low=place;try{return init()}catch(e){for(var x of stack.slice(place))x.error=[e];throw e}
finally{now=parent;if(m.low<place)now.low=Math.min(now.low,m.low);else for(x of stack.splice(place))x.low=1/0}}}})`,
  ),
  blob: helper('blob', blobUrl),
  bytes: helper('bytes', bytesOf),
}
