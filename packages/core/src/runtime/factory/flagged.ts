import { interopModule } from '../../linker/commonjs.js'
import type { Host, Made, Namespace } from './instantiate.js'

/** A copy of CommonJS, for an importer to which the bundler gives `exports.default` under `__esModule`. */
export default function flagged({ default: define }: Namespace, host: Host): Made {
  return interopModule('module', () => host.require([0, define]), true)
}
