import { jsonExports } from '../../linker/commonjs.js'
import type { Made, Namespace } from './instantiate.js'

/** A copy of a JSON file. */
export default function json({ default: original }: Namespace): Made {
  const value = structuredClone(original)
  const object = jsonExports(value)
  return { id: 'JSON', deps: [], bindings: new Map(), object, run() {}, require: () => value }
}
