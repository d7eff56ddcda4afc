import type { Stats } from 'node:fs'
import metaOf from './meta.js'
import modulePlace from './module-place.js'
import { privateFolder, type Builtins } from './private-folder.js'
import readFileSync, { type ReadOptions } from './read-file-sync.js'
import { statsOf } from './stats.js'
import { unpack, type Content } from './unpack.js'

/** Paths start from the project's root. */
export interface Table {
  files: [path: string, url: string, isExecutable: 0 | 1][]
  /** Those that no file's path implies. */
  folders: string[]
  /** Those that are only listed in a search for a manifest, which needs no disk. */
  searched: string[]
  links: [path: string, target: string][]
  /** The packages that `require` finds by name. */
  packages: string[]
  /** The program has a built-in that opens files by itself, as `node:sqlite` does. */
  hasNativeReader?: boolean
}

const IMPORTER = 'modweave-import.mjs'
/** The functions that change the file in their first argument, and those that change the one in their second. */
const WRITES_FIRST = /^(?:(?:write|append)File|createWriteStream|truncate)$/
const WRITES_SECOND = /^(?:copy|cp|rename|link|symlink)/

type Call = (...args: unknown[]) => unknown
type Functions = Record<string, Call>

/**
 * Gives a program's files paths in a folder that need not exist. Reading a whole file and asking
 * about one are answered from memory. Any other use of such a path unpacks the folder first.
 *
 * @param id Names the content, and so the folder.
 */
export default function embeddedFiles(require: NodeJS.Require, id: string, table: Table) {
  const [fs, os, path] = ['fs', 'os', 'path'].map((name) => require(name)) as [
    Builtins['fs'],
    Builtins['os'],
    Builtins['path'],
  ]
  const url = require('url') as typeof import('node:url')
  const Module = require('module') as typeof import('node:module')
  const builtins: Builtins = { fs: { ...fs }, os, path }
  const files = new Map<string, Content>()
  const links = new Map<string, string>()
  const folders = new Set<string>()
  let folder: string | undefined
  let root = ''
  let isUnpacked = false
  let isUnpacking = false
  /** A thread, a child process or native code may be given any path that the program has. */
  let hasOtherReaders = table.hasNativeReader
  let hasWarned = false

  function pathOf(relative: string): string {
    if (folder === undefined) {
      const hasPrograms = table.files.some(([file, , mode]) => mode || file.endsWith('.node'))
      folder = path.join(privateFolder(builtins, hasPrograms), id)
      // The root lies so deep that the files above it stay inside the folder.
      const depth = [...table.files, ...table.links]
        .map(([each]) => each)
        .concat(table.folders)
        .reduce((most, each) => Math.max(most, each.split('../').length - 1), 0)
      root = path.join(folder, '_/'.repeat(depth))
      // Node must not look above the folder for a script's type.
      files.set(path.join(folder, 'package.json'), { url: ',e30=', isExecutable: false })
      if (table.packages.length > 0) {
        const code = btoa('export default (id, options) => import(id, options)')
        files.set(pathOf(IMPORTER), { url: `,${code}`, isExecutable: false })
      }
      for (const [file, content, isExecutable] of table.files)
        files.set(pathOf(file), { url: content, isExecutable: isExecutable > 0 })
      for (const [link, target] of table.links) links.set(pathOf(link), pathOf(target))
      for (const each of table.folders) folders.add(pathOf(each))
      for (let each of [...files.keys(), ...folders])
        while ((each = path.dirname(each)).includes(id) && !folders.has(each)) folders.add(each)
    }
    return path.join(root, relative)
  }

  function makeReal(): void {
    if (isUnpacking) return
    pathOf('.')
    isUnpacking = true
    try {
      unpack(folder!, { files, folders, links }, builtins)
      isUnpacked = true
    } finally {
      isUnpacking = false
    }
  }

  function unpackInCase(isLikely: unknown): void {
    try {
      if (isLikely && folder && !isUnpacked) makeReal()
    } catch {
      // The files may well not be needed.
    }
  }

  /** The absolute path, where an argument names something in the folder. */
  function inside(given: unknown): string | undefined {
    if (
      !(typeof given === 'string' || given instanceof URL || Buffer.isBuffer(given)) ||
      isUnpacking ||
      !String(given).includes(id)
    )
      return undefined
    return String(given).startsWith('file:')
      ? url.fileURLToPath(String(given))
      : path.resolve(String(given))
  }

  function isAbove(given: unknown): boolean | undefined {
    return typeof given === 'string' && folder?.startsWith(path.join(path.resolve(given), '/'))
  }

  /** Keeps a function's own properties, such as `realpathSync.native`. */
  function wrap(
    owner: object,
    name: string,
    call: (args: unknown[], original: () => unknown) => unknown,
  ): void {
    const functions = owner as Functions
    functions[name] = new Proxy(functions[name]!, {
      apply: (target, self, args) => call(args, () => Reflect.apply(target, self, args)),
      construct: (target, args, type) =>
        call(args, () => Reflect.construct(target, args, type)) as object,
    })
  }

  /** A build sees only the writes that get a path directly. */
  function warnOfWrite(file: string | undefined): void {
    // A package may keep a cache among its own files.
    if (!file || hasWarned || (!files.has(file) && file.includes('node_modules', root.length)))
      return
    hasWarned = true
    const name = path.relative(root, file)
    process.emitWarning(
      files.has(file)
        ? `The change to ${name} will be lost, because that file is inside this program. Name it in singleFile.outside.`
        : `${name} will be lost, because its folder is inside this program. If it must last, name the whole folder that the program gives out in singleFile.outside.`,
    )
  }

  function statOnDisk(file: string): Stats {
    try {
      if (!isUnpacked || !builtins.fs.existsSync(file)) makeReal()
      return builtins.fs.statSync(file)
    } catch {
      // Where nothing can be written, a file is as old as the program, with an inode of its own.
      const program = [process.argv[1] ?? '', process.execPath].find(builtins.fs.existsSync)!
      const ino = [...files.keys(), ...folders].indexOf(file) + 1
      return Object.assign(builtins.fs.statSync(program), { dev: -1, ino })
    }
  }

  function fromMemory(name: string, file: string, options: unknown): unknown {
    const content = files.get(file)
    const exists = content !== undefined || folders.has(file)
    if (name === 'exists') return exists
    if (!exists && (options as { throwIfNoEntry?: boolean } | undefined)?.throwIfNoEntry === false)
      return undefined
    if (!exists)
      throw Object.assign(new Error(`ENOENT: no such file or directory, ${name} '${file}'`), {
        code: 'ENOENT',
        path: file,
      })
    if (name === 'readFile') return readFileSync(content!.url, options as ReadOptions)
    if (name === 'access') return undefined
    if (name === 'readdir')
      return [...files.keys(), ...folders, ...links.keys()]
        .flatMap((each) => (path.dirname(each) === file ? path.basename(each) : []))
        .sort()
    return statsOf(content, fs.Stats.prototype, () => statOnDisk(file))
  }

  for (const owner of [fs, fs.promises] as object[]) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value !== 'function' || /^[A-Z_]/.test(name)) continue
      const base = name.replace(/Sync$/, '')
      const isAnswerable = /^(?:readFile|access|l?stat)$/.test(base) || name === 'existsSync'
      wrap(owner, name, (args, original) => {
        const written = WRITES_FIRST.test(base) ? args[0] : WRITES_SECOND.test(base) && args[1]
        const file = inside(args[0]) ?? inside(written)
        if (file === undefined) {
          // A search for a glob may come down from above, and list each folder on the way.
          unpackInCase(/^(?:read|open)dir$/.test(base) && isAbove(args[0]))
          return original()
        }
        warnOfWrite(inside(written))
        const isSearch =
          base === 'readdir' &&
          typeof args[1] !== 'object' &&
          table.searched.some((each) => path.resolve(pathOf(each)) === file)
        const needsDisk =
          !(isAnswerable || isSearch) ||
          (args[1] as { bigint?: boolean } | undefined)?.bigint ||
          (base === 'access' && Number(args[1]) & fs.constants.X_OK) ||
          (base === 'readFile' && folders.has(file)) ||
          [...links.keys()].some((link) => file.startsWith(link))
        if (isUnpacked ? files.has(file) && !builtins.fs.existsSync(file) : needsDisk) makeReal()
        if (isUnpacked) return original()

        const answer = (): unknown =>
          fromMemory(base, file, typeof args[1] === 'function' ? undefined : args[1])
        if (name !== base) return answer()
        const promise = Promise.resolve().then(answer)
        const done = args[args.length - 1] as Call
        return owner === fs
          ? void promise.then(
              (result) => setImmediate(done, null, result),
              (error: unknown) => setImmediate(done, error),
            )
          : promise
      })
    }
  }

  const children = require('child_process') as typeof import('node:child_process')
  /** The functions that hand a path to the system, or to another program. Older releases of Node lack some. */
  const starters: [object, ...string[]][] = [
    [children, 'spawn', 'spawnSync', 'execSync', 'execFile', 'execFileSync', 'fork'],
    // `promisify(execFile)` calls none of those.
    [children.ChildProcess.prototype, 'spawn'],
    [require('worker_threads') as object, 'Worker'],
    [process, 'dlopen', 'chdir', 'loadEnvFile'],
    [fs.realpath, 'native'],
    [fs.realpathSync, 'native'],
    [Module, 'register'],
  ]
  const { inspect } = require('util') as typeof import('node:util')
  for (const [owner, ...names] of starters) {
    for (const name of names.filter((each) => each in owner)) {
      wrap(owner, name, (args, original) => {
        const given = owner === children ? [args, process.env] : args
        const all = { depth: 7, maxStringLength: null, maxArrayLength: 10_000 }
        if (folder && inspect(given, all).includes(id)) makeReal()
        hasOtherReaders ||= name === 'Worker' || name === 'fork'
        unpackInCase(hasOtherReaders)
        return original()
      })
    }
  }

  const isPackage = (specifier: unknown): boolean =>
    table.packages.some((name) => `${String(specifier)}/`.startsWith(`${name}/`))
  const requireInside = (): NodeJS.Require => (makeReal(), Module.createRequire(pathOf('index.js')))
  wrap(Module, '_resolveFilename', ([request, parent], original) => {
    const isFromInside =
      inside((parent as { filename?: string } | undefined)?.filename) !== undefined
    if (!isFromInside && isPackage(request)) return requireInside().resolve(request as string)
    if ((isFromInside || inside(request)) && !isUnpacked) makeReal()
    return original()
  })
  if ('fetch' in globalThis) {
    wrap(globalThis, 'fetch', ([input], original) => {
      const content = files.get(inside(input) ?? '')
      const type = String(input).endsWith('.wasm') ? 'application/wasm' : 'application/octet-stream'
      return content
        ? Promise.resolve(
            new Response(readFileSync(content.url), { headers: { 'content-type': type } }),
          )
        : original()
    })
  }
  Module.syncBuiltinESMExports()

  function handOut(relative: string): string {
    const file = pathOf(relative)
    unpackInCase(hasOtherReaders)
    return file
  }

  return {
    path: handOut,
    holds: (given: unknown): boolean => inside(given) !== undefined,
    href: (relative: string): string => url.pathToFileURL(handOut(relative)).href,
    /** A module's `import.meta`, for code that looks for files from there. */
    meta: (relative: string) => metaOf(require, handOut(relative)),
    /** The same for a module's `module`. */
    module: (relative: string) => modulePlace(require, handOut(relative)),
    /** Runs a script as Node runs the one that it is started with. */
    start(relative: string): void {
      makeReal()
      Module.runMain((process.argv[1] = pathOf(relative)))
    },
    /** Makes an ES module's `import.meta.resolve` find the packages inside. */
    resolveFor(meta: { resolve: (specifier: string) => string }): void {
      const { resolve } = meta
      meta.resolve = (specifier) =>
        isPackage(specifier)
          ? url.pathToFileURL(requireInside().resolve(specifier)).href
          : resolve(specifier)
    },
    require: (relative: string): unknown => requireInside()(pathOf(relative)),
    /** The module inside that is to make an `import()` of a package, so that Node resolves it from there. */
    importer(given: unknown): string | undefined {
      if (isPackage(given) || inside(given)) makeReal()
      return isPackage(given) ? url.pathToFileURL(pathOf(IMPORTER)).href : undefined
    },
  }
}
