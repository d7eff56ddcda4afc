import type { Context } from '../base/host.js'
import type { Task } from '../base/task.js'
import { isScript } from '../files/languages.js'
import type { Edited } from '../syntax/source-module.js'
import { asEsModule, isCommonJs } from './commonjs.js'
import { Copy } from './copy.js'

/**
 * Makes the imports of a copy stay inside its instance.
 *
 * @param only `require` for a pass before a plugin that turns those calls into imports.
 */
export function* redirectCopy(
  code: string,
  id: string,
  context: Context,
  only?: 'require',
): Task<Edited | undefined> {
  const copy = new Copy(id, context)
  if (only && !isScript(copy.file)) return undefined
  const { runsModulesIn } = context.host
  return runsModulesIn && isCommonJs(copy.file)
    ? yield* asEsModule(copy, code, id, runsModulesIn === 'node')
    : yield* copy.redirect(code, only)
}
