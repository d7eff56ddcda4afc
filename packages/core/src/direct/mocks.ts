import { attempt, attemptTask, unlessError } from '../base/errors.js'
import { tryResolve, type Context } from '../base/host.js'
import type { Task } from '../base/task.js'
import { FileCache } from '../files/cache.js'
import { isFile } from '../files/disk.js'
import { isScript } from '../files/languages.js'
import { dirname, slash, withoutExtension } from '../files/paths.js'
import { decode } from '../files/text.js'
import { resolveFolderImport } from '../folder/index.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import { isTooling, projectFiles } from '../resolve/project-files.js'
import { importSitesOf } from '../syntax/import-sites.js'
import { stringOf } from '../syntax/literal.js'
import { mockedSpecifierIn } from '../syntax/mock-calls.js'
import { parse, walk } from '../syntax/parse.js'

const MOCKS = /mock|spyOn/i
const IS_TEST = /\.(?:test|spec)\.\w+$|\/__tests__\/|set-?up[^/]*$/i

/** Set-up files may lie in a hidden folder, such as `.jest`. */
export function isToolingWithoutTests(name: string): boolean {
  return isTooling(name) && !/^\.(?:jest|vitest|storybook|tests?)$/.test(name)
}

function mayMock(file: string, code: string | undefined): boolean {
  return (
    code === undefined ||
    MOCKS.test(code) ||
    MOCKS.test(file) ||
    (IS_TEST.test(file) && /\*\s*as\s/.test(code))
  )
}

/** The modules that a file mocks, or takes whole, as it must in order to spy on them. */
const mocksIn = new FileCache((file, bytes): string[] => {
  // Jest applies `__mocks__/name.js` to a package without being asked.
  const manual = /\/__mocks__\/(.+)/.exec(withoutExtension(file))?.[1]
  const code = unlessError(attempt(() => decode(bytes, file).text)) ?? ''
  // The test runner reports a file that does not parse.
  const program = mayMock(file, code)
    ? unlessError(attempt(() => parse(file, code)))?.program
    : undefined
  const specifiers = [manual]
  if (program) {
    const isSpying = IS_TEST.test(file) || /\bspyOn\b|\breplaceProperty\b/.test(code)
    for (const { kind, names, specifier, node } of isSpying ? importSitesOf(program, code) : [])
      if (kind !== 'static' || (names.includes('*') && node.type === 'ImportDeclaration'))
        specifiers.push(specifier)
    walk(program, (node) => {
      const mocked = mockedSpecifierIn(node)
      if (mocked) specifiers.push(stringOf(mocked))
    })
  }
  return specifiers.filter((each) => each !== undefined)
})

/** The project's mocks by file, read once and then kept current by the watcher. */
class Mocks {
  byFile: Map<string, string[]> | undefined
  version = 0
  ids: { version: number; all: Set<string> } | undefined
}

/**
 * The ids of the modules that any test mocks, as in `vi.mock('./db/index.js')`. An import that went
 * past one of them would miss the mock.
 *
 * @param known For a caller that has listed and read the files, most of which then need no second reading.
 */
export function* mockedModules(
  context: Context,
  known?: { scripts: readonly string[]; textOf(file: string): string | undefined },
): Task<ReadonlySet<string>> {
  const state = context.state(Mocks)
  const byFile = (state.byFile ??= new Map(
    (known?.scripts ?? projectFiles(context.root, isScript, isToolingWithoutTests).files).map(
      (file) => [file, mayMock(file, known?.textOf(file)) ? mocksIn.get(file) : []],
    ),
  ))

  const { version } = state
  context.host.watchListing({
    key: 'mocks',
    folders: [],
    concerns: isScript,
    isStale(changes) {
      for (const path of [...changes].filter(isScript)) {
        const now = isFile(path) ? mocksIn.get(path) : []
        if (now.join() !== (byFile.get(path) ?? []).join()) state.version++
        byFile.set(path, now)
      }
      return state.version !== version
    },
  })
  if (state.ids?.version === version) return state.ids.all

  const all = new Set<string>()
  const asked = new Set<string>()
  for (const [importer, specifiers] of byFile) {
    for (const specifier of specifiers) {
      const key = `${dirname(importer)}\0${specifier}`
      if (asked.has(key)) continue
      asked.add(key)
      const id = yield* idOf(specifier, importer, context)
      if (id !== undefined) all.add(id)
    }
  }
  state.ids = { version, all }
  return all
}

/** A mock of something that does not exist is the test runner's to report. */
function* idOf(specifier: string, importer: string, context: Context): Task<string | undefined> {
  if (FOLDER_MODULE.test(specifier))
    return unlessError(yield* attemptTask(resolveFolderImport(specifier, importer, context)))
  const resolved = yield* tryResolve(context.host, specifier, importer)
  return resolved && slash(resolved.id)
}
