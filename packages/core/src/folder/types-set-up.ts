import { ModweaveError } from '../base/errors.js'
import type { Context } from '../base/host.js'
import { memo } from '../base/memo.js'
import { isFile } from '../files/disk.js'
import { SCRIPT_EXTENSIONS } from '../files/languages.js'
import {
  child,
  contains,
  dirname,
  display,
  isRelative,
  relative,
  relativeSpecifier,
  resolve,
} from '../files/paths.js'
import { isTooling } from '../resolve/project-files.js'
import {
  aliasesOf,
  covers,
  rootDirsOf,
  tsconfigFor,
  tsconfigTargets,
  type Tsconfig,
} from '../resolve/tsconfig.js'
import type { Mirror } from './mirror.js'

export interface ResolvedImport {
  specifier: string
  importer: string
  /** The id of the folder module. */
  id: string
}

/** Warns where TypeScript will not find the declarations of imports, with the setting to paste. */
export function checkSetUp(imports: ResolvedImport[], mirror: Mirror, { host }: Context): void {
  const byTsconfig = new Map<string, { tsconfig: Tsconfig; untyped: ResolvedImport[] }>()
  for (const each of imports) {
    const tsconfig = tsconfigFor(each.importer)
    if (!tsconfig || !covers(tsconfig, each.importer) || !contains(mirror.source, each.id)) continue
    if (isTyped(each, tsconfig, mirror)) continue
    memo(byTsconfig, tsconfig.path, () => ({ tsconfig, untyped: [] })).untyped.push(each)
  }

  for (const { tsconfig, untyped } of byTsconfig.values()) {
    // A tsconfig beside its sources is the user's even in a hidden folder, such as `.storybook`.
    const isBeside = untyped.some(({ importer }) => contains(dirname(tsconfig.path), importer))
    const generator = isBeside ? undefined : generatorOf(tsconfig, mirror)
    const aliased = untyped.filter(({ specifier }) => !isRelative(specifier))
    if (aliased.length < untyped.length)
      host.warn(notSetUp('rootDirs', rootDirsWith(mirror, tsconfig), tsconfig, generator))
    if (aliased.length === 0) continue
    const paths = generator ? exactAliases(aliased, mirror) : aliasesWith(aliased, mirror, tsconfig)
    host.warn(notSetUp('paths', pathsSetting(paths, tsconfig), tsconfig, generator))
  }
}

function isTyped(
  { specifier, importer }: ResolvedImport,
  tsconfig: Tsconfig,
  { source, target }: Mirror,
): boolean {
  if (isRelative(specifier))
    return [source, target].every((each) => rootDirsOf(tsconfig).includes(each))
  return tsconfigTargets(specifier, importer).some((each) => contains(target, each))
}

/** A setting replaces the one that `extends` brings, so the inherited folders are repeated. */
function rootDirsWith({ source, target }: Mirror, tsconfig: Tsconfig): string {
  const folders = new Set([...rootDirsOf(tsconfig), source, target])
  return list([...folders].map((each) => relative(dirname(tsconfig.path), each) || '.'))
}

/** Every alias in force, inherited ones too. Those that the imports use also lead to the mirror. */
function aliasesWith(
  imports: ResolvedImport[],
  mirror: Mirror,
  tsconfig: Tsconfig,
): Map<string, string[]> {
  const aliases = aliasesOf(tsconfig)
  for (const each of imports) {
    const [name, target] = aliasBehind(each, aliases)
    aliases.set(name, [...new Set([...(aliases.get(name) ?? []), target, twinOf(target, mirror)])])
  }
  return aliases
}

/** The entry of `paths` that an import goes through, or a new one for `#lib/a/$all`: `#lib/*`. */
function aliasBehind(
  { specifier, id }: ResolvedImport,
  aliases: Map<string, string[]>,
): [name: string, target: string] {
  const written = specifier.replace(/\.js$/, '')
  const path = id.replace(/\.js$/, '')
  // As in TypeScript, the longest prefix wins.
  const [known] = [...aliases.keys()]
    .filter((name) => name.endsWith('*') && written.startsWith(name.slice(0, -1)))
    .sort((a, b) => b.length - a.length)
  const prefix = [...written.matchAll(/(?!^)\//g)]
    .map(({ index }) => written.slice(0, index + 1))
    .filter((each) => each.length >= (known?.length ?? 0) - 1)
    .find((each) => path.endsWith(`/${written.slice(each.length)}`))
  return prefix === undefined || aliases.has(specifier)
    ? [specifier, id]
    : [`${prefix}*`, `${path.slice(0, prefix.length - written.length)}*`]
}

/** A tool that generates a tsconfig resets its own aliases, such as `~/*`, and keeps other names. */
function exactAliases(imports: ResolvedImport[], mirror: Mirror): Map<string, string[]> {
  return new Map(imports.map(({ specifier, id }) => [specifier, [id, twinOf(id, mirror)]]))
}

function twinOf(path: string, { source, target }: Mirror): string {
  return resolve(target, relative(source, path))
}

function pathsSetting(aliases: Map<string, string[]>, { path, config }: Tsconfig): string {
  const base = resolve(dirname(path), config.compilerOptions?.baseUrl ?? '.')
  const entries = [...aliases].map(
    ([name, targets]) =>
      `${JSON.stringify(name)}: ${list(targets.map((each) => relativeSpecifier(base, each)))}`,
  )
  return `{ ${entries.join(', ')} }`
}

function list(texts: string[]): string {
  return `[${texts.map((text) => JSON.stringify(text)).join(', ')}]`
}

function notSetUp(
  name: string,
  value: string,
  tsconfig: Tsconfig,
  generator: string | undefined,
): ModweaveError {
  const setting = `"${name}": ${value}`
  const isReplaced = name in (tsconfig.config.compilerOptions ?? {})
  return new ModweaveError('TYPES_NOT_SET_UP', {
    reason: 'TypeScript will not find the types of folder imports.',
    hint: generator
      ? `Add ${setting} to the compilerOptions that your framework's settings pass on to the generated ${display(tsconfig.path)} (in Nuxt, typescript.tsConfig).`
      : isReplaced
        ? `Set ${setting} in its compilerOptions. That includes the entries that it has or inherits now.`
        : `Add ${setting} to its compilerOptions.`,
    value: name,
    place: { file: generator ?? tsconfig.path },
  })
}

/**
 * The user's file behind a tsconfig that a tool writes into its own folder: `nuxt.config.ts` for
 * `.nuxt/tsconfig.app.json`, or else the tsconfig at the root. Nothing for a tsconfig elsewhere.
 */
function generatorOf({ path }: Tsconfig, { source }: Mirror): string | undefined {
  if (!contains(source, path)) return undefined
  const names = relative(source, dirname(path)).split('/')
  const index = names.findIndex(isTooling)
  if (index === -1) return undefined
  const stem = resolve(source, ...names.slice(0, index), names[index]!.replace(/^\./, ''))
  const files = SCRIPT_EXTENSIONS.map((extension) => `${stem}.config.${extension}`)
  return files.find(isFile) ?? child(source, 'tsconfig.json')
}
