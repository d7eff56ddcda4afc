import type { BuildOptions, Metafile, OutputFile } from 'esbuild'
import { dirname, isFile, readBytes, relative, resolve, slash } from '#core/adapter'
import { digest, graphFrom, STAND_IN, type Built, type ModuleGraph } from '#core/single-file'
import { formatOf } from '../format.js'
import type { InMemory } from '../nested.js'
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

/**
 * What a build made of each entry, by the name of the entry's output. Assets go with every entry,
 * since any may name them.
 */
export function readResult(
  { outputFiles, metafile }: InMemory,
  options: BuildOptions,
  isCopied: (file: string) => boolean,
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
    const chunk = { fileName, code, map, format, graph: graphOf(metafile, entry, cwd) }
    builds.set(entry.fileName, {
      chunk: isScript ? chunk : undefined,
      emitted,
      inputs: read,
    })
  }
  return { builds, copies }
}

function graphOf(
  { inputs }: Metafile,
  output: Metafile['outputs'][string],
  cwd: string,
): ModuleGraph {
  // An input also lists as external the imports that TypeScript has dropped.
  const externals = new Set(output.imports.map(({ path }) => path))
  const paths = new Map<string, string>()
  function idOf(path: string): string {
    const id = path.includes(STAND_IN) ? path : resolve(cwd, path.replace(`${NAMESPACE}:`, ''))
    paths.set(id, path)
    return id
  }
  return graphFrom(idOf(output.entryPoint!), (id) => {
    const imports = inputs[paths.get(id) ?? '']?.imports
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
      readCode: () =>
        isFile(id) ? readBytes(id).toString() : id.includes(`${STAND_IN}load:`) ? 'await 0' : '',
    }
  })
}
