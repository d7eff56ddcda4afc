import { ModweaveError, type Place } from '../base/errors.js'
import { tryResolve, type Context, type Resolved } from '../base/host.js'
import { show } from '../base/settings.js'
import type { Task } from '../base/task.js'
import { slash } from '../files/paths.js'
import { quote } from '../syntax/codegen.js'
import type { SourceModule } from '../syntax/source-module.js'
import { findInstanceImports, type InstanceImport, type Written } from './attributes.js'
import { checkComputedOptions } from './computed-options.js'
import { plainInstanceImports } from './plain-imports.js'
import { isCopyable } from './policy.js'
import { Registry, type Named } from './registry.js'
import { cannotCopy, specifierOfCopy } from './specifiers.js'

/**
 * Turns each import with `instance` into a plain import of a copy. It must happen in the source,
 * since most bundlers merge imports that differ only in their attributes.
 */
export function* declareInstances(module: SourceModule, context: Context): Task<void> {
  let imports = plainInstanceImports(module)
  if (!imports) {
    imports = findInstanceImports(module)
    checkComputedOptions(module, context.host)
  }
  for (const found of imports) {
    const { source, name, copy } = found
    const place = module.placeOf(source.node)
    const target = yield* resolveWritten(source, module, context)
    const named = yield* resolveNamed(found.share, found.replace, module, context)
    checkCopyable(source.specifier, target, named, place)

    const { key } = context.state(Registry).declare({ name, copy, named }, place, context.root)
    module.replace(
      source.node,
      quote(specifierOfCopy(target.id, key, module.file, context.host, place)),
    )
    removeAttributes(found, module)
  }
}

export function* resolveWritten(
  { specifier, node }: Written,
  module: SourceModule,
  context: Context,
): Task<Resolved> {
  const resolved = yield* context
    .state(Registry)
    .resolve(specifier, module.file, 'import', context.host)
  if (resolved) return resolved
  throw new ModweaveError('UNRESOLVED_IMPORT', {
    reason: `Cannot find ${show(specifier)}.`,
    hint: "An instance's specifiers resolve from the file that has them. Correct it, or install the package.",
    value: specifier,
    place: module.placeOf(node),
  })
}

/** Resolves the modules that are shared, and those that are replaced together with their stand-ins. */
export function* resolveNamed(
  share: readonly Written[],
  replace: readonly (readonly [Written, Written?])[],
  module: SourceModule,
  context: Context,
): Task<Named[]> {
  const named: Named[] = []
  for (const [written, standIn] of [...replace, ...share.map((each) => [each] as const)]) {
    const { specifier, node } = written
    const { id } = yield* resolveWritten(written, module, context)
    const required = yield* tryResolve(context.host, specifier, module.file, 'require')
    named.push({
      specifier,
      place: module.placeOf(node),
      ids: [id, required && !id.startsWith('node:') ? slash(required.id) : id],
      standIn: standIn && (yield* resolveWritten(standIn, module, context)),
    })
  }
  return named
}

export function checkCopyable(
  specifier: string,
  target: Resolved,
  named: readonly Named[],
  place: Place,
): void {
  const refuse = (cause: string, hint: string): never => {
    throw cannotCopy(specifier, cause, hint, place)
  }
  if (target.external) refuse('it is built in or external', 'Bundle it, or import it plainly.')
  if (!isCopyable(target.id))
    refuse('only scripts, components and JSON on disk are copied', 'Import it plainly.')
  if (
    named.some(
      ({ ids, standIn, isReplaceable }) => !standIn && !isReplaceable && ids.includes(target.id),
    )
  ) {
    refuse(
      'the same import also lists it among those that are not copied',
      'Take it off that list.',
    )
  }
}

function removeAttributes({ ours, clause }: InstanceImport, module: SourceModule): void {
  const { code } = module
  const blank = (start: number, end: number): void =>
    module.replace({ start, end }, code.slice(start, end).replaceAll(/[^\n]/g, '') || ' ')
  if (clause) {
    // Parentheses around the specifier close within the clause.
    const closing = /^[\s)]*/.exec(code.slice(clause.start, clause.end))![0].length
    blank(clause.start + closing, clause.end)
    return
  }
  const comma = /(?:\s|\/\*[^]*?\*\/|\/\/.*)*,/y
  for (const { start, end } of ours) {
    comma.lastIndex = end
    blank(start, end + (comma.exec(code)?.[0].length ?? 0))
  }
}
