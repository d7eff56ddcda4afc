import { attempt, unlessError } from '../base/errors.js'
import type { ImportKind } from '../base/host.js'
import { memo } from '../base/memo.js'
import { isComponent, isScript, languageOf } from '../files/languages.js'
import { dirname, isRelative, resolve } from '../files/paths.js'
import { tryReadText, type Text } from '../files/text.js'
import type { Listings } from '../resolve/listings.js'
import { isInstalled } from '../resolve/packages.js'
import { Resolver } from '../resolve/resolver.js'
import { scriptsOf } from '../syntax/component.js'
import { readShape, shapeOfText } from '../syntax/exports/read.js'
import type { Shape } from '../syntax/exports/shape.js'
import { readStatements, type Statements } from '../syntax/exports/statements.js'
import { SourceModule } from '../syntax/source-module.js'
import { compiledBarrelShape, requiredNames } from './compiled.js'
import { ANY, type Link } from './links.js'
import { directivesOf, isInert } from './own-code.js'
import { clausesOf, localsOf, type NamedImport } from './statements.js'

const CALLS = { require: /\brequire\((['"])(.*?)\1\)/g, import: /\bimport\(\s*(['"`])(.*?)\1/g }
/** A focus that leaves out every function. To an outline, the body of `class A extends f() {}` looks like one. */
const TOP_LEVEL = /\bstatic\b/
const TYPE_DECLARATION = /\b(?:type|interface|namespace)\s+([\w$]+)\s*(?:[=<{]|extends\b)/g

/** What is known of one file. Each part is worked out when it is first asked for, and is `null` if there is none. */
class Facts {
  text: Text | null | undefined
  statements: Statements | null | undefined
  shape: Shape | null | undefined
  compiledShape: Shape | null | undefined
  ownCode: { isInert: boolean; directives: string[] } | undefined
  types: Set<string> | undefined
}

const noFacts = (): Facts => new Facts()

/** What tracing has read. It reads each file once, and never looks for changes. */
export class Files {
  /** The process reads the whole project, and makes no later run. */
  readonly readsAll: boolean
  readonly #listings: Listings | undefined
  readonly #facts = new Map<string, Facts>()
  readonly #resolver = new Resolver()

  /** @param listings From a process that reads the whole project. */
  constructor(listings?: Listings) {
    this.readsAll = listings !== undefined
    this.#listings = listings
  }

  #about(file: string): Facts {
    return memo(this.#facts, file, noFacts)
  }

  read(file: string): Text | undefined {
    const facts = this.#about(file)
    if (facts.text === undefined) facts.text = tryReadText(file) ?? null
    return facts.text ?? undefined
  }

  textOf(file: string): string | undefined {
    return this.read(file)?.text
  }

  /** Nothing for a file that we cannot read, which is then the bundler's to report. */
  shapeOf(file: string): Shape | undefined {
    const facts = this.#about(file)
    if (facts.shape === undefined)
      facts.shape = unlessError(attempt(() => this.#readShape(file))) ?? null
    return facts.shape ?? undefined
  }

  #readShape(file: string): Shape {
    // What is not read yet, or needs the parser, is worth keeping for a later run.
    const usesText =
      isScript(file) && (this.readsAll || (this.#about(file).text && this.#statementsIn(file)))
    const text = usesText ? this.read(file) : undefined
    return text ? shapeOfText(file, text, this.#statementsIn(file)) : readShape(file)
  }

  /** The imports and re-exports of each of `modulesOf`. */
  clausesOf(file: string): NamedImport[][] {
    const known = isScript(file) ? this.#statementsIn(file) : undefined
    return this.modulesOf(file, TOP_LEVEL).map((module) => clausesOf(module, known))
  }

  #statementsIn(file: string): Statements | null {
    const facts = this.#about(file)
    if (facts.statements === undefined)
      facts.statements = readStatements(this.textOf(file) ?? '', languageOf(file)) ?? null
    return facts.statements
  }

  /** A barrel may add a type to a value that it passes on. This may name too many. */
  typesDeclaredIn(file: string): ReadonlySet<string> {
    return (this.#about(file).types ??= new Set(
      Array.from((this.textOf(file) ?? '').matchAll(TYPE_DECLARATION), ([, name]) => name!),
    ))
  }

  /**
   * A file's script, or those of a component.
   *
   * @param focus Where it is given, the functions without this text may be empty in the trees.
   */
  modulesOf(file: string, focus?: RegExp): SourceModule[] {
    const text = this.textOf(file) ?? ''
    if (!isComponent(file)) return [new SourceModule(file, text, undefined, focus)]
    return scriptsOf(text, file).map(
      ({ code, language }) => new SourceModule(file, code, language, focus),
    )
  }

  /** The specifiers that a file loads at its start, or may. */
  specifiersIn(file: string): string[] {
    const shape = this.shapeOf(file)
    if (!shape) return []
    const imported =
      shape.format === 'module' ? shape.requests.filter((each) => !each.typeOnly) : []
    return [...imported.map(({ specifier }) => specifier), ...this.calledIn(file, 'require')]
  }

  /** The specifiers of a file's `require` or `import()` calls. This may name too many. */
  calledIn(file: string, callee: keyof typeof CALLS): string[] {
    const text = this.textOf(file) ?? ''
    return text.search(CALLS[callee]) !== -1
      ? Array.from(text.matchAll(CALLS[callee]), (call) => call[2]!)
      : []
  }

  /** What a file takes from each of `specifiersIn`. */
  linksIn(file: string, targetOf: (specifier: string) => string | undefined): Link[] {
    const isModule = this.shapeOf(file)?.format === 'module'
    const clauses = isModule ? this.clausesOf(file).flat() : []
    return [
      ...clauses.flatMap((clause) => linksTo(targetOf(clause.source.value), localsOf(clause))),
      ...this.requireLinksIn(file, targetOf),
    ]
  }

  requireLinksIn(file: string, targetOf: (specifier: string) => string | undefined): Link[] {
    const specifiers = this.calledIn(file, 'require').filter(targetOf)
    const read = (): [string, string][] => [...requiredNames(this.modulesOf(file)[0]!)]
    const required = (specifiers.length > 0 && isScript(file) && unlessError(attempt(read))) || []
    return specifiers.flatMap((specifier) => {
      const locals = required.flatMap(([local, from]) => (from === specifier ? local : []))
      return linksTo(targetOf(specifier), locals.length > 0 ? locals : [ANY])
    })
  }

  /** What a file with code of its own does when it is loaded. */
  ownCodeOf(file: string, isDeclaredFree: boolean): NonNullable<Facts['ownCode']> {
    const read = (): Facts['ownCode'] => {
      const module = this.modulesOf(file, TOP_LEVEL)[0]!
      return { isInert: isInert(module, isDeclaredFree), directives: directivesOf(module) }
    }
    return (this.#about(file).ownCode ??= unlessError(attempt(read)) ?? {
      isInert: false,
      directives: [],
    })
  }

  /** Nothing unless the file is a barrel that was compiled to CommonJS. */
  compiledShapeOf(file: string): Shape | undefined {
    const facts = this.#about(file)
    if (facts.compiledShape === undefined)
      facts.compiledShape =
        unlessError(attempt(() => compiledBarrelShape(this.modulesOf(file)[0]!))) ?? null
    return facts.compiledShape ?? undefined
  }

  /**
   * Where a relative import leads, without asking the bundler. That is good enough for the many
   * files that are only looked at, and never decides what is imported.
   */
  guess(specifier: string, importer: string): string | undefined {
    if (!isRelative(specifier)) return undefined
    const listed = this.#listings?.fileFor(specifier, importer)
    if (listed !== undefined) return listed
    const exact = resolve(dirname(importer), specifier)
    return this.read(exact) ? exact : this.#resolver.resolve(specifier, importer)
  }

  /** The same for a package that the bundler keeps external, or has pre-bundled. */
  packageFile(specifier: string, importer: string): string | undefined {
    const file = this.fileInNode(specifier, importer)
    return file !== undefined && isInstalled(file) ? file : undefined
  }

  fileInNode(specifier: string, importer: string, kind?: ImportKind): string | undefined {
    return this.#resolver.fileFor(specifier, importer, kind)
  }
}

const linksTo = (target: string | undefined, locals: readonly (string | undefined)[]): Link[] =>
  target === undefined ? [] : locals.map((local) => ({ target, local }))

export function reexports({ exports, requests }: Shape): boolean {
  for (const each of exports.values()) if ('from' in each) return true
  return requests.some(({ isStar }) => isStar)
}
