import { isBuiltin } from 'node:module'
import type { Place } from '../../base/errors.js'
import { resolve, slash } from '../../files/paths.js'
import { isInstalled } from '../../resolve/packages.js'
import modulePlace from '../../runtime/node/module-place.js?minified'
import ownPackage from '../../runtime/node/own-package.js?minified'
import threadCode from '../../runtime/node/thread-code.js?minified'
import { quote } from '../../syntax/codegen.js'
import { entryIdsOf, externalsOf } from '../lazy/graph.js'
import type { InstallCheck, Loading, Mark, OwnPlace } from '../marks.js'
import { FILES, NodeFiles } from '../node/files.js'
import { seeksManifest } from '../node/passed-places.js'
import { notEmbeddable, OR_LEAVE } from '../problems.js'
import { UNKNOWN } from '../source/locations.js'
import { specifiersInCode } from '../specifiers.js'
import { IMPORT_META } from '../syntax.js'
import type { Chunk } from './built.js'
import type { Definitions } from './definitions.js'
import type { Embedding } from './embedding.js'
import { IS_MAIN, looksLikeNode, OWN_FILE, REAL_REQUIRE } from './node-script.js'
import { wantedPackages } from './wanted.js'

type NodeMark = Extract<
  Mark,
  {
    kind:
      | 'require'
      | 'own-place'
      | 'own-name'
      | 'installed'
      | 'main'
      | 'meta'
      | 'module'
      | 'program'
      | 'start'
  }
>

interface Script {
  chunk: Chunk
  marks: readonly Mark[]
  definitions: Definitions
  /** Makes a program of a module. Nothing where this script is that module's, or is started by it. */
  bundle(file: string): Promise<{ code: string; chunk: Chunk }> | undefined
}

/** Replaces the marks of one script that ask Node about modules. */
export class NodeMarks {
  /** Nothing in a script that is not for Node. */
  readonly files: NodeFiles | undefined
  usesRequire = false
  usesMeta = false
  readonly #embedding: Embedding
  readonly #script: Script
  /** Some name that the script loads, or some path, is only known at run time. */
  readonly hasGaps: boolean

  constructor(embedding: Embedding, script: Script) {
    const { site, assets, options } = embedding
    const { chunk, marks } = script
    const isForNode =
      embedding.isForNode ??
      (marks.some(needsNode) || looksLikeNode(chunk) || wantedPackages(options, site.root).size > 0)
    this.files = isForNode ? new NodeFiles(site, assets, options, chunk.graph) : undefined
    this.#embedding = embedding
    this.#script = script
    this.hasGaps = marks.some(
      (mark) => mark.kind === 'problem' && mark.code === 'PATH_NOT_FOLLOWED',
    )
  }

  async expressionFor(mark: NodeMark, place: Place | undefined): Promise<string> {
    switch (mark.kind) {
      case 'require':
        return this.#require(mark, place)
      case 'own-place':
        return (await this.#ownPlace(mark, place)) ?? '0'
      case 'own-name':
        return this.#isEntry(mark.module) ? '0' : this.#ownName(mark)
      case 'installed':
        return this.#answerTo(mark)
      case 'meta':
        this.usesMeta ||= Boolean(this.files)
        return this.files ? IMPORT_META : '0'
      case 'module':
        return this.files ? this.#moduleOfOutput() : '0'
      case 'program':
        return this.#program(mark, place!)
      case 'start':
        // Whether the script has files inside is only known once all marks are replaced.
        return `(other=>typeof ${FILES}=="object"&&${FILES}.holds(other)&&${FILES}.${mark.form}(${quote(mark.path)}))`
      case 'main':
        return this.#isEntry(mark.module) ? this.#isOutputMain() : 'false'
    }
  }

  /**
   * An expression for a thread's code. That runs from a `data:` URL, from which Node finds no package
   * and `createRequire` nothing, so it takes the output's place for its own.
   */
  threadCode(code: string, { graph }: Chunk): string {
    if (!this.files) return quote(code)
    this.usesMeta = true
    const externals = externalsOf(graph)
    const imports = specifiersInCode(externals.size > 0 ? code : '').filter(
      ({ specifier, kind }) =>
        kind === 'import' && externals.has(specifier) && !isBuiltin(specifier),
    )
    const parts = imports.flatMap(({ specifier, start }, at) => [
      code.slice(imports[at - 1]?.end, start),
      specifier,
    ])
    const rest = code.slice(imports.at(-1)?.end)
    return `${threadCode}(${IMPORT_META},[${[...parts, rest].map(quote).join()}])`
  }

  #require({ file, ...loading }: Loading & { file?: string }, place: Place | undefined): string {
    const { root, report } = this.#embedding.site
    if (this.files) {
      this.usesRequire = true
      if (file === undefined) return REAL_REQUIRE
      const isMain = Boolean(loading.isMain) && this.#isEntry(file)
      return this.files.moduleAt(resolve(root, file), { ...loading, isMain }, place)
    }
    if (file !== undefined && !report.isLeftOutside(undefined, resolve(root, file)))
      report.add(notEmbeddable(file, 'only Node can load it', `Build for Node, ${OR_LEAVE}`, place))
    return '0'
  }

  /** A module of the project that starts itself may need compiling, so it is bundled as an entry. */
  async #ownPlace(own: OwnPlace, place: Place | undefined): Promise<string | undefined> {
    const { root, report } = this.#embedding.site
    const file = resolve(root, own.module)
    if (!this.files || report.isLeftOutside(undefined, file)) return undefined
    if (own.isStarted && this.#isEntry(own.module)) return undefined
    const bundled = own.isStarted && !isInstalled(file, root) && (await this.#script.bundle(file))
    return bundled
      ? this.files.placeOfBundle(own, bundled.code, bundled.chunk.graph, place)
      : this.files.placeOf(own, place)
  }

  /** It lies where the module's `__dirname` does: among the files inside, or beside the output. */
  #ownName({ module, name, isFile }: Mark & { kind: 'own-name' }): string {
    if (!isFile || !this.files) return quote(name)
    const beside = `${this.#outputFile}.replace(/[^\\\\/]*$/,()=>${quote(name)})`
    return this.files.placeAmongFiles(module) ?? this.#script.definitions.define(beside)
  }

  /** What stands before the `||` of an install check. */
  #answerTo(check: InstallCheck): string {
    this.usesRequire = true
    const isComputed = check.written.includes(UNKNOWN)
    // Its caller may be another module, which goes on to load that name.
    const loadsUnknown = check.loadsUnknown || (isComputed && this.hasGaps)
    const found = this.files?.foundBy({ ...check, loadsUnknown }) ?? []
    if (found.length === 0) return '0'
    return isComputed
      ? `(id=>[${found.map(quote).join()}].includes(id)?id:${REAL_REQUIRE}.resolve(id))`
      : quote(check.written)
  }

  get #outputFile(): string {
    return this.#script.chunk.format === 'es' ? OWN_FILE : '__filename'
  }

  #moduleOfOutput(): string {
    this.usesRequire = true
    const place = `${modulePlace}(${REAL_REQUIRE},${this.#outputFile})`
    return this.#script.definitions.define(place, true)
  }

  /** An output that lies in its own package finds the real manifest, and whatever lies beside that. */
  #program({ form, written }: Mark & { kind: 'program' }, place: Place): string {
    const { root, report } = this.#embedding.site
    // The project's own code may want any field, and other files. Its author can say which.
    if (!isInstalled(place.file, root) && !this.files?.wantsManifestOf(place.file)) {
      if (!report.isLeftOutside(undefined, place.file)) report.add(seeksManifest(written, place))
      return '0'
    }
    const program = this.files?.addProgramPlace()
    if (!program) return '0'
    this.usesRequire = true
    const own = `${ownPackage}(${REAL_REQUIRE},${this.#outputFile},${JSON.stringify(program.name)})`
    return this.#script.definitions.define(
      form === 'module' ? `${own}?0:${program.module}` : `${own}||${program.folder}`,
    )
  }

  /** @param module Its path from the root. */
  #isEntry(module: string): boolean {
    const file = resolve(this.#embedding.site.root, module)
    return entryIdsOf(this.#script.chunk.graph).map(slash).includes(file)
  }

  /** An expression for whether Node started the output, as opposed to importing it. */
  #isOutputMain(): string {
    const { chunk, definitions } = this.#script
    // In a definition, `module` is the output's own, and not that of a bundler's wrapper.
    return chunk.format === 'es'
      ? IS_MAIN
      : definitions.define(
          'typeof require=="function"&&typeof module=="object"&&require.main===module',
        )
  }
}

const needsNode = (mark: Mark): boolean =>
  (mark.kind === 'require' && !mark.isLookedAt) || (mark.kind === 'path' && mark.form === 'path')
