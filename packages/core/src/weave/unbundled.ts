import { placeIn, type Place } from '../base/errors.js'
import { show } from '../base/settings.js'
import { FACTORY_SYNTAX, RUNTIME_SPECIFIER } from '../factory/syntax.js'
import type { Language } from '../files/languages.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import { COPY, INSTANCE_SYNTAX } from '../instance/syntax.js'
import { stringOf } from '../syntax/literal.js'
import { walk } from '../syntax/parse.js'
import { SourceModule } from '../syntax/source-module.js'

/** An import of a module that is no file, so that only a bundle can hold it. */
export interface VirtualImport {
  /** Starts a sentence. */
  feature: string
  /** Set for a folder import, which may yet name a real file. */
  folder?: string
  place: Place
}

/** What a module imports when it runs, so without its imports of types. */
export function specifiersIn(file: string, code: string, language?: Language): string[] {
  const specifiers = new Set<string>()
  walk(new SourceModule(file, code, language).program, (node) => {
    if (!('source' in node) || !node.source || node.type === 'TSImportType') return
    const names = 'specifiers' in node ? node.specifiers : []
    if (isType(node) || (names.length > 0 && names.every(isType))) return
    const specifier = stringOf(node.source)
    if (specifier !== undefined) specifiers.add(specifier)
  })
  return [...specifiers]
}

function isType(node: object): boolean {
  return (
    ('importKind' in node && node.importKind === 'type') ||
    ('exportKind' in node && node.exportKind === 'type')
  )
}

/** @param specifiers Those of the rewritten module. Places are looked up in its `source`. */
export function virtualImports(
  specifiers: readonly string[],
  file: string,
  source: string,
): VirtualImport[] {
  const at = (offset: number): Place => (offset === -1 ? { file } : placeIn(file, source, offset))
  const found: VirtualImport[] = specifiers
    .filter((each) => FOLDER_MODULE.test(each))
    .map((folder) => ({
      feature: `The folder import ${show(folder)}`,
      folder,
      place: at(source.indexOf(folder)),
    }))
  if (specifiers.some((each) => RUNTIME_SPECIFIER.test(each)))
    found.push({ feature: 'factory', place: at(source.search(FACTORY_SYNTAX)) })
  else if (specifiers.some((each) => COPY.test(each)))
    found.push({ feature: 'An instance', place: at(source.search(INSTANCE_SYNTAX)) })
  return found
}
