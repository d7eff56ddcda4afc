import { types } from 'node:util'
import { ModweaveError } from '../base/errors.js'
import { preloadForPlugAndPlay } from '../base/lazy.js'
import * as is from '../base/settings.js'
import { dirname, display } from '../files/paths.js'
import { cannotCopy, COPY_RULE, type CopyScope } from '../instance/index.js'
import {
  anchorOf,
  expandPath,
  fileNotFound,
  findEntry,
  findFile,
  PATH_RULE,
  type PathLike,
} from '../resolve/locate.js'
import { conditionsOfProcess } from '../resolve/conditions.js'
import { Resolver } from '../resolve/resolver.js'
import { isIdentifierName } from '../syntax/codegen.js'
import { parse } from '../syntax/parse.js'
import { unwrapMissing } from './commonjs.js'
import { Instance } from './instance.js'

export interface LoadOptions {
  /** The file that the specifier and the settings resolve from. @default the working directory */
  from?: PathLike
  /** Names that the copies see as if they were globals. Nothing else sees them. */
  globals?: Record<string, unknown>
  /** Wherever a copy imports one of these modules, it gets the value instead. */
  replace?: Record<string, unknown>
  /** Modules that are not copied. */
  share?: readonly string[]
  /** How far copying reaches. @default 'package' */
  copy?: CopyScope
}

const record: is.Rule<Record<string, unknown>> = { expected: 'an object', accepts: is.isRecord }
const RULES: is.Rules<LoadOptions> = {
  from: PATH_RULE,
  globals: record,
  replace: record,
  share: is.listOf(is.string, 'an array of specifiers'),
  copy: COPY_RULE,
}

export async function load(specifier: PathLike, options: LoadOptions = {}): Promise<object> {
  const {
    from,
    globals = {},
    replace = {},
    share = [],
    copy = 'package',
  } = is.checkSettings(options, RULES, 'load option')
  await preloadForPlugAndPlay()
  const anchor = anchorOf(from)
  const resolver = new Resolver(conditionsOfProcess())
  Object.keys(globals).forEach(checkGlobal)

  const id = findEntry(specifier, anchor, resolver)
  if (id === undefined) throw fileNotFound(specifier, anchor)
  if (id.startsWith('node:') || id.endsWith('.node')) {
    throw cannotCopy(String(specifier), 'it is built in or native', 'Import it plainly.', {
      file: dirname(anchor),
    })
  }

  function idsOf(named: string): string[] {
    const ids = (['import', 'require'] as const).flatMap(
      (kind) => findFile(expandPath(named), anchor, resolver, kind) ?? [],
    )
    if (ids.length > 0) return ids
    throw new ModweaveError('UNRESOLVED_IMPORT', {
      reason: `Cannot find ${is.show(named)}, which share or replace names, from ${display(dirname(anchor))}.`,
      hint: "These resolve from the 'from' option, and not from the loaded file.",
      value: named,
    })
  }
  const settings = {
    copy,
    share: new Set(share.flatMap(idsOf)),
    replace: new Map(
      Object.entries(replace).flatMap(([named, value]) =>
        idsOf(named).map((each) => [each, value] as const),
      ),
    ),
  }
  try {
    const namespace = await new Instance(settings, globals).import({ kind: 'copy', id })
    showValues(namespace)
    return namespace
  } catch (error) {
    throw unwrapMissing(error)
  }
}

/** `console.log` shows the values that a namespace last gave, without asking it. So each is read once. */
function showValues(namespace: object): void {
  const namespaces = new Set([namespace])
  for (const each of namespaces) {
    for (const value of Object.values(each) as object[])
      if (types.isProxy(value) && Reflect.get(value, Symbol.toStringTag) === 'Module')
        namespaces.add(value)
  }
}

const checked = new Set<string>()

/** The names become parameters, so each must be one name and nothing else. */
function checkGlobal(name: string): void {
  if (checked.has(name)) return
  try {
    if (isIdentifierName(name) && parse('global.js', `export {}; var ${name}`, 'js', true))
      return void checked.add(name)
  } catch {
    // A reserved word.
  }
  throw new ModweaveError('INVALID_OPTION', {
    reason: `${is.show(name)} cannot be the name of a global.`,
    hint: 'Use a name that a variable could have.',
    value: name,
  })
}
