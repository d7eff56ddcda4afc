import { resolveFolderImport } from '../folder/imports.js'
import { FOLDER_IMPORT_SYNTAX, FOLDER_MODULE } from '../folder/syntax.js'
import { ModweaveError } from '../shared/errors.js'
import { FileCache } from '../shared/file-cache.js'
import { isFile } from '../shared/files.js'
import type { Context } from '../shared/host.js'
import { importSitesOf } from '../shared/import-sites.js'
import { isScript } from '../shared/languages.js'
import { stringOf } from '../shared/literal.js'
import { parse, walk } from '../shared/parse.js'
import { projectFiles } from '../shared/project-files.js'

/** The folder imports that a file mocks, or takes whole in order to spy on them. */
const mocksIn = new FileCache((file, bytes): string[] => {
  const code = bytes.toString()
  if (!FOLDER_IMPORT_SYNTAX.test(code) || !/\b(?:mock|doMock|spyOn)\b/.test(code)) return []
  try {
    const { program } = parse(file, code)
    const specifiers = importSitesOf(program, code)
      .filter(({ kind, names }) => kind === 'dynamic' || names.includes('*'))
      .map(({ specifier }) => specifier)
    walk(program, (node) => {
      if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return
      const { property } = node.callee
      const isMock = property.type === 'Identifier' && /^(?:mock|doMock)$/.test(property.name)
      if (isMock && node.arguments[0]) specifiers.push(stringOf(node.arguments[0]))
    })
    return specifiers.filter((each): each is string => FOLDER_MODULE.test(each ?? ''))
  } catch (error) {
    // The test runner reports a file that does not parse.
    if (error instanceof ModweaveError) return []
    throw error
  }
})

/** The project's mocks by file, read once and then kept current by the watcher. */
class Mocks {
  byFile: Map<string, string[]> | undefined
}

/**
 * Whether any test mocks a folder's module, as in `vi.mock('./db/$exports')`. An import that went
 * past that module would miss the mock.
 */
export async function isMocked(id: string, context: Context): Promise<boolean> {
  const state = context.state(Mocks)
  const byFile = (state.byFile ??= new Map(
    projectFiles(context.root, isScript).files.map((file) => [file, mocksIn.get(file)]),
  ))
  const mocks = (): [importer: string, specifier: string][] =>
    [...byFile].flatMap(([file, specifiers]) =>
      specifiers.map((each): [string, string] => [file, each]),
    )

  const before = mocks().join()
  context.host.watchListing({
    key: 'mocks',
    folders: [],
    concerns(path) {
      if (!isScript(path)) return false
      byFile.set(path, isFile(path) ? mocksIn.get(path) : [])
      return true
    },
    isStale: () => mocks().join() !== before,
  })
  const ids = mocks().map(([importer, specifier]) =>
    // A mock of a folder that does not exist is the test runner's to report.
    resolveFolderImport(specifier, importer, context).catch(() => undefined),
  )
  return (await Promise.all(ids)).includes(id)
}
