import { attemptTask, unlessError } from '../base/errors.js'
import { tryResolve, type Context } from '../base/host.js'
import { memo } from '../base/memo.js'
import type { Task } from '../base/task.js'
import { isFile } from '../files/disk.js'
import { isScript } from '../files/languages.js'
import { contains, dirname, resolve, slash } from '../files/paths.js'
import { resolveFolderImport } from '../folder/index.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import { enclosingPackage, findPackage, isInstalled } from '../resolve/packages.js'
import { isTooling, projectFiles } from '../resolve/project-files.js'
import { Files } from './files.js'
import { EVERY_MODULE, mayMock, mocksIn, TEST_NAME } from './mocks-in-file.js'

/** For the id of each mocked module, a file that mocks it. */
export type Mocked = ReadonlyMap<string, string>

export const mockerOf = (id: string, mocked: Mocked): string | undefined =>
  mocked.get(id) ?? mocked.get(EVERY_MODULE)

/** Set-up files may lie in a hidden folder, such as `.jest`. */
export function isToolingWithoutTests(name: string): boolean {
  return isTooling(name) && !/^\.(?:jest|vitest|storybook|config|tests?)$/.test(name)
}

/** Tests often lie beside a runner's root, such as `src`, and a set-up file may lie anywhere. */
function scriptsFor({ root, host }: Context): string[] {
  const { folder = root, manifest } = enclosingPackage(root) ?? {}
  const scriptsIn = (each: string): string[] =>
    projectFiles(each, isScript, isToolingWithoutTests).files
  // A workspace may have a package of helpers for tests. The tests of other packages do not run here.
  const helpers = Object.keys({ ...manifest?.dependencies, ...manifest?.devDependencies })
    .flatMap((name) => findPackage(name, folder)?.folder ?? [])
    .filter((each) => !isInstalled(`${each}/`, root) && !contains(each, folder))
    .flatMap(scriptsIn)
    .filter((file) => !TEST_NAME.test(file))
  const setUp = (host.setUpFiles ?? []).map((each) => resolve(root, each)).filter(isFile)
  return [...new Set([...scriptsIn(folder), ...helpers, ...withImportsOutside(folder, setUp)])]
}

/** Some files, and the scripts outside a folder that they lead to by relative paths. */
function withImportsOutside(folder: string, start: readonly string[]): Set<string> {
  const files = new Files()
  const reached = new Set(start)
  for (const file of reached) {
    for (const specifier of files.specifiersIn(file)) {
      const target = files.guess(specifier, file)
      if (target && isScript(target) && !contains(folder, target) && !isInstalled(target))
        reached.add(target)
    }
  }
  return reached
}

/** The project's mocks by file, read once and then kept current by the watcher. */
class Mocks {
  byFile: Map<string, string[]> | undefined
  version = 0
  ids: { version: number; all: Mocked } | undefined
}

/**
 * The modules that any test mocks, as in `vi.mock('./db/index.js')`. An import that went
 * past one of them would miss the mock.
 *
 * @param known For a caller that has listed and read the files, most of which then need no second reading.
 */
export function* mockedModules(
  context: Context,
  known?: { scripts: readonly string[]; textOf(file: string): string | undefined },
): Task<Mocked> {
  const state = context.state(Mocks)
  const byFile = (state.byFile ??= new Map(
    (known?.scripts ?? scriptsFor(context)).map((file) => [
      file,
      !known || mayMock(file, known.textOf(file) ?? '') ? mocksIn.get(file) : [],
    ]),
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

  const all = new Map<string, string>()
  let namesakesOf: ReturnType<typeof namesakesAmong> | undefined
  const asked = new Set<string>()
  for (const [importer, specifiers] of byFile) {
    for (const specifier of specifiers) {
      const key = `${dirname(importer)}\0${specifier}`
      if (asked.has(key)) continue
      asked.add(key)
      const id = yield* idOf(specifier, importer, context)
      const ids =
        id === undefined ? (namesakesOf ??= namesakesAmong(byFile.keys()))(specifier) : [id]
      for (const each of ids) if (!all.has(each)) all.set(each, importer)
    }
  }
  state.ids = { version, all }
  return all
}

function* idOf(specifier: string, importer: string, context: Context): Task<string | undefined> {
  if (specifier === EVERY_MODULE) return specifier
  if (FOLDER_MODULE.test(specifier))
    return unlessError(yield* attemptTask(resolveFolderImport(specifier, importer, context)))
  const resolved = yield* tryResolve(context.host, specifier, importer)
  return resolved && slash(resolved.id)
}

/**
 * The files that a specifier may mean where it does not resolve, as with an alias that only the test
 * runner knows: for `~/ui/index.js`, each `ui.ts` and `ui/index.ts`.
 */
function namesakesAmong(files: Iterable<string>): (specifier: string) => string[] {
  const withoutEnding = (path: string): string =>
    path.replace(/(?:(?:\/src)?\/index)?(?:\.[cm]?[jt]sx?)?\/?$/, '')
  const lastName = (path: string): string => path.slice(path.lastIndexOf('/') + 1)
  const byName = new Map<string, string[]>()
  for (const file of files) memo(byName, lastName(withoutEnding(file)), () => []).push(file)

  return (specifier) => {
    const tail = withoutEnding(specifier).replace(/^(?:\.{0,2}\/)+|^[~@#$](?:[^/]*\/)?/, '')
    const named = byName.get(lastName(tail)) ?? []
    return named.filter((file) => withoutEnding(file).endsWith(`/${tail}`))
  }
}
