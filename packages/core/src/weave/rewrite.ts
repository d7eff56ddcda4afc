import { attemptTask, ModweaveError } from '../base/errors.js'
import { createContext } from '../base/host.js'
import { anyOf } from '../base/patterns.js'
import type { Task } from '../base/task.js'
import { isFile, readBytes } from '../files/disk.js'
import { isScript, type Language } from '../files/languages.js'
import { isAbsolute, slash, splitQuery } from '../files/paths.js'
import type { Script } from '../syntax/component.js'
import type { Edited } from '../syntax/edits.js'
import { syntaxOf, type BuildContext, type Rewrite } from './capability.js'
import { codeOf } from './code.js'

/**
 * - `source`: before other plugins, while positions are still those in the file.
 * - `compiled`: once they have made JavaScript of it, which a component needs.
 * - `last`: after them all.
 */
export type Pass = 'source' | 'compiled' | 'last'

export interface RewriteSettings {
  /** Without one, every edit is made at once, as where no other plugin sees the file. */
  pass?: Pass
  /** Where the file's extension does not tell. */
  language?: Language | undefined
}

export interface RewrittenScript extends Script {
  imports: string[]
}

/** The file behind a module, unless the module is virtual. A file's name may hold a `?`. */
export function fileOf(id: string): string | undefined {
  return [slash(id), splitQuery(slash(id))[0]].find((path) => isAbsolute(path) && isFile(path))
}

/** The code of each script as the first pass left it. Where no plugin changes that, it is not read again. */
class AfterSourcePass {
  readonly codes = new Map<string, string>()
}

export function* rewriteModule(
  code: string,
  id: string,
  all: readonly Rewrite[],
  context: BuildContext,
  { pass, language }: RewriteSettings,
): Task<Edited | undefined> {
  if (pass === undefined && !all.some(({ syntax }) => syntax.test(code))) return undefined
  const file = fileOf(id)
  if (file === undefined) return undefined
  if (pass === undefined) return yield* edit({ code, file, id, language }, all, context)
  // A command often has no extension.
  const isCode = isScript(file) || /^#!.*\bnode\b/.test(code)
  // A component is edited once it is compiled, since its compiler compares what it is given with the file on disk.
  if (pass === 'source' && !isCode) return undefined

  const { codes } = context.state(AfterSourcePass)
  if (pass === 'compiled' && codes.get(id) === code && codes.delete(id)) return undefined

  const rewrites = all.filter(
    ({ runsLast = false, runsOnce }) =>
      runsLast === (pass === 'last') && !(runsOnce && pass === 'compiled' && isCode),
  )
  const warnings: ModweaveError[] = []
  const host = { ...context.host, warn: (warning: ModweaveError) => void warnings.push(warning) }
  const outcome = yield* attemptTask(
    edit({ code, file, id, language }, rewrites, { ...context, host }),
  )
  const isError = outcome instanceof ModweaveError
  // Another plugin may yet compile away syntax that we cannot read, and some files never become scripts.
  if (isError && outcome.code === 'SYNTAX_ERROR' && (pass === 'source' || !isScript(file)))
    return undefined

  const isAsOnDisk = pass === 'source' || (!isError && warnings.length === 0)
  const inSource = isAsOnDisk ? [] : yield* problemsInSource(file, rewrites, context)
  for (const warning of warnings) context.host.warn(counterpartOf(warning, inSource))
  if (isError) throw counterpartOf(outcome, inSource)
  // Text that is unchanged has matched once, and is not searched again: it may have many megabytes.
  const comesAgain = (edited: string): boolean =>
    rewrites.some(({ runsOnce, syntax }) => !runsOnce && syntax.test(edited))
  if (pass === 'source' && (!outcome || comesAgain(outcome.code)))
    codes.set(id, outcome?.code ?? code)
  return outcome
}

export function* rewriteScripts(
  markup: string,
  file: string,
  rewrites: readonly Rewrite[],
  context: BuildContext,
): Task<RewrittenScript[]> {
  const { scriptsOf, shapeOf } = yield* codeOf('exports')
  const scripts: RewrittenScript[] = []
  for (const script of scriptsOf(markup, file)) {
    const { code } = (yield* edit({ ...script, file, id: file }, rewrites, context)) ?? script
    const loaded = shapeOf(file, code, script.language).requests.filter(({ typeOnly }) => !typeOnly)
    scripts.push({ ...script, code, imports: loaded.map(({ specifier }) => specifier) })
  }
  return scripts
}

interface Input {
  code: string
  file: string
  id: string
  language?: Language | undefined
}

function* edit(
  { code, file, id, language }: Input,
  rewrites: readonly Rewrite[],
  context: BuildContext,
): Task<Edited | undefined> {
  const { filter, host } = context
  const isIncluded = filter.accepts(file)
  const needed: Rewrite[] = []
  for (const rewrite of rewrites) {
    // A package's file may have many megabytes, so its path is tested before its text.
    const isSearched =
      (rewrite.readsPackages ? !filter.excludes(file) : isIncluded) &&
      syntaxOf(rewrite, host).test(code)
    if (isSearched && (!rewrite.wants || (yield* rewrite.wants(code, file, context))))
      needed.push(rewrite)
  }
  if (needed.length === 0) return undefined

  const { SourceModule } = yield* codeOf('editing')
  const focus = needed.some(({ needsWholeTree }) => needsWholeTree)
    ? undefined
    : anyOf(needed.map((rewrite) => syntaxOf(rewrite, host)))
  const module = new SourceModule(file, code, language, focus)
  for (const rewrite of needed) yield* rewrite.apply(module, context, id)
  return module.finish(!host.skipsSourceMaps)
}

/** Positions in compiled code mean nothing to the user, so the file's own text is searched for the same problems. */
function* problemsInSource(
  file: string,
  rewrites: readonly Rewrite[],
  { root, host, filter }: BuildContext,
): Task<ModweaveError[]> {
  const problems: ModweaveError[] = []
  const warn = (warning: ModweaveError): void => void problems.push(warning)
  const context = { ...createContext(root, { ...host, warn, watchListing() {} }), filter }
  const code = readBytes(file).toString()
  const outcome = yield* attemptTask<unknown>(
    isScript(file)
      ? edit({ code, file, id: file }, rewrites, context)
      : rewriteScripts(code, file, rewrites, context),
  )
  return outcome instanceof ModweaveError ? [...problems, outcome] : problems
}

function counterpartOf(problem: ModweaveError, inSource: readonly ModweaveError[]): ModweaveError {
  const alike = inSource.filter(({ code }) => code === problem.code)
  return alike.find(({ reason }) => reason === problem.reason) ?? alike[0] ?? problem
}
