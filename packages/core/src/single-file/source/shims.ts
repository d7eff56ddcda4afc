// Modules that stand between an importer and what it loads. Each lies beside its importer, and has
// the specifier in its name.
import type { Context } from '../../base/host.js'
import { show } from '../../base/settings.js'
import { isDeclaration, isScript } from '../../files/languages.js'
import { dirname, relative, resolve, slash, splitQuery } from '../../files/paths.js'
import { readText } from '../../files/text.js'
import { Resolver } from '../../resolve/resolver.js'
import withoutFlag from '../../runtime/node/without-flag.js?minified'
import { exportName, quote } from '../../syntax/codegen.js'
import type { ExportFollower } from '../../syntax/exports/follow.js'
import { awaitsAtTopLevel } from '../../syntax/outline.js'
import { mark, type Mark } from '../marks.js'
import { SHIM } from '../syntax.js'
import { ChangingExports } from './changing-exports.js'

/** No bundler follows it. Outside Node it throws, as the `require` that it stands for would. */
const REQUIRE_FROM_PROGRAM = `process.getBuiltinModule('module').createRequire(process.argv[1] ?? process.execPath)`

/** @param kind A `package` has the exports of an embedded one, and a `namespace` has them as its default. */
export function shimSpecifier(
  kind: 'require' | 'absent' | 'package' | 'namespace',
  specifier: string,
): string {
  const extension = kind === 'require' || kind === 'absent' ? 'cjs' : 'mjs'
  return `./${Buffer.from(specifier).toString('hex')}.modweave-${kind}.${extension}`
}

export function resolveShim(specifier: string, importer = ''): string {
  return resolve(dirname(splitQuery(slash(importer))[0]), specifier)
}

export function loadShim(id: string, { root, state }: Context): string {
  const [, hex, kind] = SHIM.exec(id)!
  const specifier = Buffer.from(hex!, 'hex').toString()
  // No bundler follows `createRequire`, and all follow this.
  if (kind === 'require') return `module.exports = () => require(${quote(specifier)})`

  if (kind === 'absent') return `module.exports = ${REQUIRE_FROM_PROGRAM}(${quote(specifier)})`
  const file = state(Resolver).resolve(specifier, slash(id), 'import')!
  const { follower } = state(ChangingExports)
  const isModule = follower.shapeOf(file).format === 'module'
  const names = follower.offerOf(file).names.filter((name) => isModule || name !== 'default')
  // `require` would give the export of that name, and not the namespace.
  const waits =
    isModule && (names.includes('module.exports') || hasTopLevelAwaitBelow(file, follower))
  const load = `const all = ${waits ? 'await ' : ''}${mark({ kind: 'require', file: relative(root, file), isWhole: true, waits })}`
  const isFlagged = isModule && !waits && names.includes('default') && !names.includes('__esModule')
  if (kind === 'namespace')
    return `${load}\nexport default ${isFlagged ? `${withoutFlag}(all)` : 'all'}`

  const changing = state(ChangingExports).of(file)
  // Direct importers read the namespace, so this is shaken out unless a re-export leads here.
  const valueOf = (name: string): string =>
    changing.includes(name)
      ? `/* @__PURE__ */ (() => ${mark(notLive(name, specifier))} || all[${quote(name)}])()`
      : `all[${quote(name)}]`
  return [
    load,
    ...(isModule ? [] : ['export default all']),
    ...names.map(
      (name, at) => `const n${at} = ${valueOf(name)}; export { n${at} as ${exportName(name)} }`,
    ),
  ].join('\n')
}

function notLive(name: string, specifier: string): Mark {
  return {
    kind: 'problem',
    code: 'NOT_EMBEDDABLE',
    reason: `${show(name)} may change, and a re-export of it from the embedded ${show(specifier)} keeps its first value.`,
    hint: `Import it from ${show(specifier)} where it is used. If it never changes, add ${show(`${specifier}:${name}`)} to singleFile.outside.`,
    value: `${specifier}:${name}`,
  }
}

/** Such a module cannot be required. */
function hasTopLevelAwaitBelow(start: string, follower: ExportFollower): boolean {
  const files = new Set([start])
  for (const file of files) {
    if (awaitsAtTopLevel(file, readText(file).text)) return true
    for (const { specifier } of follower.shapeOf(file).requests) {
      const target = follower.targetOf(specifier, file)
      if (target !== undefined && isScript(target) && !isDeclaration(target)) files.add(target)
    }
  }
  return false
}
