import { placeIn, type Place } from '../base/errors.js'
import { show } from '../base/settings.js'
import { FACTORY_SYNTAX, RUNTIME_SPECIFIER } from '../factory/syntax.js'
import { languageOf, type Language } from '../files/languages.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import { COPY, INSTANCE_SYNTAX } from '../instance/syntax.js'
import { loadedSourcesIn } from '../syntax/exports/from-statements.js'
import { readStatements } from '../syntax/exports/statements.js'
import { importSitesOf } from '../syntax/import-sites.js'
import { parse } from '../syntax/parse.js'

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
  // A large glob has very many imports, on which the parser takes far longer than their number suggests.
  const statements = readStatements(code, language ?? languageOf(file))
  const specifiers =
    statements && !statements.hasCalls
      ? loadedSourcesIn(statements).map(({ value }) => value)
      : importSitesOf(parse(file, code, language).program, code).flatMap(
          ({ kind, specifier, typeOnly }) =>
            typeOnly || kind === 'require' ? [] : (specifier ?? []),
        )
  return [...new Set(specifiers)]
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
