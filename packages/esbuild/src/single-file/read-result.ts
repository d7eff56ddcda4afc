import type { BuildOptions, Metafile, OutputFile } from 'esbuild'
import { dirname, isAtLeast, isFile, relative, resolve, slash } from '#core/adapter'
import { digest, graphFrom, type Built, type ModuleGraph } from '#core/single-file'
import { formatOf } from '../options.js'
import type { InMemory } from '../nested.js'
import type { WaitingModules } from './order.js'
import { NAMESPACE } from './styles.js'

/** Ends the names of esbuild's own outputs, which still have marks in them. */
export const UNFINISHED = '.modweave-unfinished'

/** Takes `UNFINISHED` off the names in a result. */
export function restoreNames(result: InMemory): InMemory {
  const restore = (text: string): string => text.replaceAll(UNFINISHED, '')
  const { metafile } = result
  metafile.outputs = JSON.parse(restore(JSON.stringify(metafile.outputs))) as Metafile['outputs']
  result.outputFiles = result.outputFiles.map((file) =>
    file.path.includes(UNFINISHED) ? outputFile(restore(file.path), restore(file.text)) : file,
  )
  return result
}

export function outputFile(path: string, content: string | Uint8Array): OutputFile {
  const contents = Buffer.from(content)
  return {
    path,
    contents,
    hash: digest(contents),
    get text() {
      return contents.toString()
    },
  }
}

export function outputFolderOf({ absWorkingDir = '.', outdir, outfile }: BuildOptions): string {
  return resolve(absWorkingDir, outdir ?? (outfile === undefined ? '.' : dirname(outfile)))
}

/** The file behind a key of `metafile.inputs`, which may have a namespace of ours and a query. */
export function fileOfInput(input: string, cwd: string): string {
  const path = resolve(cwd, input.replace(/^modweave-\w+:/, ''))
  return isFile(path) ? path : path.replace(/(?:\?| with \{).*/, '')
}

/** The first esbuild that remembers the error of a lazy module. */
export const REMEMBERS_ERRORS = '0.28.1'

interface Reading {
  isCopied?: (file: string) => boolean
  waiting: WaitingModules
  version: string
}

/**
 * What a build made of each entry, by the name of the entry's output. Assets go with every entry,
 * since any may name them.
 */
export function readResult(
  { outputFiles, metafile }: InMemory,
  options: BuildOptions,
  { isCopied = () => false, waiting, version }: Reading,
): { builds: Map<string, Built>; copies: Map<string, Uint8Array> } {
  const cwd = resolve(options.absWorkingDir ?? '.')
  const nameOf = (path: string): string => relative(outputFolderOf(options), resolve(cwd, path))
  const format = formatOf(options).replace('esm', 'es')
  const files = new Map(outputFiles.map((file) => [nameOf(slash(file.path)), file]))
  const all = Object.entries(metafile.outputs).map(([path, output]) => ({
    ...output,
    fileName: nameOf(path),
  }))
  const copies = new Map(
    all
      .filter(({ inputs }) =>
        Object.keys(inputs).some(
          (input) => isCopied(resolve(cwd, input)) && isFile(resolve(cwd, input)),
        ),
      )
      .map(({ fileName }) => [fileName, files.get(fileName)!.contents]),
  )
  const outputs = all.filter(({ fileName }) => !copies.has(fileName))

  const entries = outputs.filter(({ entryPoint }) => entryPoint !== undefined)
  const ownersOf = ({ fileName, cssBundle }: (typeof outputs)[number]): string[] =>
    [fileName, cssBundle && nameOf(cssBundle)].flatMap((name) =>
      name ? [name, `${name}.map`] : [],
    )
  const owned = new Set(entries.flatMap(ownersOf))

  const read = Object.keys(metafile.inputs).map((input) => fileOfInput(input, cwd))
  const builds = new Map<string, Built>()
  for (const entry of entries) {
    const isScript = !entry.fileName.endsWith('.css')
    const emitted: Built['emitted'] = new Map()
    for (const { fileName, inputs } of outputs) {
      const file = files.get(fileName)
      const isShared = !owned.has(fileName)
      if (
        !file ||
        (isScript && fileName === entry.fileName) ||
        !(isShared || ownersOf(entry).includes(fileName))
      )
        continue
      const [input] = isShared ? Object.keys(inputs) : []
      emitted.set(fileName, { bytes: file.contents, source: input && fileOfInput(input, cwd) })
    }

    // Without an output path, the one file is called `<stdout>`.
    const { text: code } = files.get(entry.fileName) ?? outputFiles[0]!
    const inline = /base64,([\w+/=]+)\s*$/.exec(
      options.sourcemap === 'inline' ? code.slice(code.lastIndexOf('\n//#')) : '',
    )?.[1]
    const map =
      files.get(`${entry.fileName}.map`)?.text ??
      (inline && Buffer.from(inline, 'base64').toString())
    const fileName = files.has(entry.fileName)
      ? entry.fileName
      : nameOf(slash(outputFiles[0]!.path))
    const graph = graphOf(metafile, entry, cwd, waiting)
    const hasExports = format === 'cjs' || options.globalName !== undefined
    const hasLazyWrappers =
      isAtLeast(version, REMEMBERS_ERRORS) && hasLazyEsModules(metafile, entry)
    const chunk = { fileName, code, map, format, graph, hasExports, hasLazyWrappers }
    builds.set(entry.fileName, {
      chunk: isScript ? chunk : undefined,
      emitted,
      inputs: read,
    })
  }
  return { builds, copies }
}

function hasLazyEsModules({ inputs }: Metafile, output: Metafile['outputs'][string]): boolean {
  const isInOutput = (path: string): boolean => Boolean(output.inputs[path]?.bytesInOutput)
  const isWrapped = ({ kind, path }: Metafile['inputs'][string]['imports'][number]): boolean =>
    kind === 'dynamic-import' && inputs[path]?.format === 'esm' && isInOutput(path)
  return Object.keys(output.inputs).some((path) => inputs[path]?.imports.some(isWrapped))
}

function graphOf(
  { inputs }: Metafile,
  output: Metafile['outputs'][string],
  cwd: string,
  waiting: WaitingModules,
): ModuleGraph {
  // An input also lists as external the imports that TypeScript has dropped.
  const loaded = output.imports.filter(({ kind }) => kind !== 'require-resolve')
  const externals = new Set(loaded.map(({ path }) => path))
  const paths = new Map<string, string>()
  function idOf(path: string): string {
    const id = resolve(cwd, path.replace(`${NAMESPACE}:`, ''))
    paths.set(id, path)
    return id
  }
  const graph = graphFrom(idOf(output.entryPoint!), (id) => {
    const { imports, format } = inputs[paths.get(id) ?? ''] ?? {}
    const ids = (wanted: (kind: string, isExternal: boolean) => boolean): string[] =>
      (imports ?? [])
        .filter(
          ({ kind, path, external = false }) =>
            (!external || externals.has(path)) && wanted(kind, external),
        )
        .map(({ path, external }) => (external ? path : idOf(path)))
    return {
      // A `require` of an external runs where it stands.
      imports: ids(
        (kind, isExternal) =>
          kind === 'import-statement' || (kind === 'require-call' && !isExternal),
      ),
      lazyImports: ids((kind) => kind === 'dynamic-import'),
      isExternal: !imports,
      isCommonJs: format === 'cjs',
      waiting: waiting.get(id),
      get targets() {
        const bundled = (imports ?? []).filter(({ external }) => !external)
        return new Map(bundled.map(({ original, path }) => [original ?? path, idOf(path)]))
      },
    }
  })
  return { ...graph, externals }
}
