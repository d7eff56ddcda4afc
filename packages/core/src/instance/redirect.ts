import type { Context } from '../base/host.js'
import { run, wait, type Task } from '../base/task.js'
import { isScript } from '../files/languages.js'
import type { Edited } from '../syntax/edits.js'
import { asEsModule, isCommonJs } from './commonjs.js'
import { Copy } from './copy.js'
import { afterCompiling, compileCopy, mayHaveJsx } from './compile.js'
import { FirstCopies } from './first-copies.js'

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
  const { runsModulesIn, jsxSettings, isServing } = context.host
  if (runsModulesIn && isCommonJs(copy.file))
    return yield* asEsModule(copy, code, id, runsModulesIn === 'node')
  const withRuntime =
    jsxSettings && !only && mayHaveJsx(code, copy.language)
      ? yield* redirectJsxRuntime(copy, code, context)
      : undefined
  if (withRuntime) return withRuntime
  const edited = run(copy.redirect(code, only))
  if (!only && !isServing) context.state(FirstCopies).add(id, copy.instance, code, edited)
  return yield* wait(edited)
}

/** Nothing where the JSX imports no runtime, or one that is shared. The bundler then compiles it. */
function* redirectJsxRuntime(
  copy: Copy,
  code: string,
  { host }: Context,
): Task<Edited | undefined> {
  const compiled = compileCopy(copy.file, code, copy.language, host)
  for (const site of copy.sitesIn(compiled.code)) {
    if (/\/jsx-(?:dev-)?runtime$/.test(site.specifier) && (yield* copy.route(site)).specifier)
      return afterCompiling((yield* copy.redirect(compiled.code))!, compiled, copy.file)
  }
  return undefined
}
