import { attempt, attemptTask, unlessError } from '../base/errors.js'
import type { Context } from '../base/host.js'
import type { Task } from '../base/task.js'
import { FileCache } from '../files/cache.js'
import { isFile } from '../files/disk.js'
import { isScript } from '../files/languages.js'
import { resolveFolderImport } from '../folder/index.js'
import { FOLDER_IMPORT_SYNTAX, FOLDER_MODULE } from '../folder/syntax.js'
import { projectFiles } from '../resolve/project-files.js'
import { importSitesOf } from '../syntax/import-sites.js'
import { stringOf } from '../syntax/literal.js'
import { mockedSpecifierIn } from '../syntax/mock-calls.js'
import { parse, walk } from '../syntax/parse.js'

/** The folder imports that a file mocks, or takes whole in order to spy on them. */
const mocksIn = new FileCache((file, bytes): string[] => {
  const code = bytes.toString()
  if (!FOLDER_IMPORT_SYNTAX.test(code) || !/mock|spyOn/i.test(code)) return []
  // The test runner reports a file that does not parse.
  const program = unlessError(attempt(() => parse(file, code)))?.program
  if (!program) return []
  const specifiers = importSitesOf(program, code)
    .filter(({ kind, names }) => kind === 'dynamic' || names.includes('*'))
    .map(({ specifier }) => specifier)
  walk(program, (node) => {
    const mocked = mockedSpecifierIn(node)
    if (mocked) specifiers.push(stringOf(mocked))
  })
  return specifiers.filter((each): each is string => FOLDER_MODULE.test(each ?? ''))
})

/** The project's mocks by file, read once and then kept current by the watcher. */
class Mocks {
  byFile: Map<string, string[]> | undefined
}

/**
 * Whether any test mocks a folder's module, as in `vi.mock('./db/$exports')`. An import that went
 * past that module would miss the mock.
 */
export function* isMocked(id: string, context: Context): Task<boolean> {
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
    concerns: isScript,
    isStale(changes) {
      for (const path of changes)
        if (isScript(path)) byFile.set(path, isFile(path) ? mocksIn.get(path) : [])
      return mocks().join() !== before
    },
  })
  for (const [importer, specifier] of mocks()) {
    // A mock of a folder that does not exist is the test runner's to report.
    if ((yield* attemptTask(resolveFolderImport(specifier, importer, context))) === id) return true
  }
  return false
}
