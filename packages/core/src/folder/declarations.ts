import { attempt, unlessError } from '../base/errors.js'
import { compiledName } from '../files/languages.js'
import { relativeSpecifier } from '../files/paths.js'
import { quote } from '../syntax/codegen.js'
import { FolderModule } from './folder-module.js'
import type { Member } from './members.js'
import { planPaths } from './plan.js'

export const HEADER = '// Written by modweave. Edits will be lost.\n'

/**
 * The declaration module for a folder import.
 *
 * @param from The folder that it sees the sources from.
 */
export function declarationFor(module: FolderModule, from: string): string {
  const specifierOf = ({ file }: Member): string =>
    // A subfolder's own `$all` is declared beside this one, and not among the sources.
    compiledName(relativeSpecifier(FolderModule.at(file) ? module.folder : from, file))
  /** TypeScript refuses to import a script, which at run time is a module with no exports. */
  const typeOf = (member: Member): string =>
    isPlainScript(module, member) ? '{}' : `typeof import(${quote(specifierOf(member))})`

  switch (module.kind) {
    case 'exports':
      return HEADER + module.render({ specifierOf, withTypes: true })
    case 'all': {
      const lines = [...module.planNamespaces()].map(([name, member]) =>
        isPlainScript(module, member)
          ? `declare const _${name}: {}\nexport { _${name} as ${name} }\n`
          : `export * as ${name} from ${quote(specifierOf(member))}\n`,
      )
      return `${HEADER}${lines.join('')}export {}\n`
    }
    case 'lazy': {
      const lines = [...planPaths(module.listed.members)].map(
        ([name, member]) => `  ${quote(name)}: () => Promise<${typeOf(member)}>\n`,
      )
      return `${HEADER}declare const modules: {\n${lines.join('')}}\nexport default modules\n`
    }
  }
}

function isPlainScript({ follower }: FolderModule, { file }: Member): boolean {
  // The compiler reports this file's problem. The other names keep their types meanwhile.
  return (
    !FolderModule.at(file) &&
    unlessError(attempt(() => follower.shapeOf(file)))?.format === 'script'
  )
}
