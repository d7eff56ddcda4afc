import { attempt, unlessError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { isComponent, isScript, languageOf } from '../files/languages.js'
import { dirname, isRelative, resolve } from '../files/paths.js'
import { readText, type Text } from '../files/text.js'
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

/** What tracing has read. It reads each file once, and never looks for changes. */
export class Files {
  readonly #texts = new Map<string, Text | undefined>()
  readonly #shapes = new Map<string, Shape | undefined>()
  readonly #statements = new Map<string, Statements | undefined>()
  readonly #types = new Map<string, Set<string>>()
  readonly #passesOn = new Map<string, boolean>()
  readonly #guesses = new Map<string, Map<string, string | undefined>>()
  readonly #ownCode = new Map<string, ReturnType<Files['ownCodeOf']>>()
  readonly #compiled = new Map<string, Shape | undefined>()
  readonly #resolver = new Resolver()
  readonly #isOnce: boolean

  /** @param isOnce The process makes no later run, so shapes need not be cached by their files' times. */
  constructor(isOnce = false) {
    this.#isOnce = isOnce
  }

  read(file: string): Text | undefined {
    return memo(this.#texts, file, () => read(file))
  }

  textOf(file: string): string | undefined {
    return this.read(file)?.text
  }

  /** Whether a file's text has the name, or anything that could bring it in from elsewhere. */
  mayOffer(file: string, name: string): boolean {
    const text = this.textOf(file) ?? ''
    const passesOn = memo(this.#passesOn, file, () =>
      /export\s*\*|\.keys\(|__export|module\.exports\s*=/.test(text),
    )
    // `format` is in many files of a date library, and declared or exported in few.
    return passesOn || (text.includes(name) && mentionsAsCode(text, name))
  }

  /** Nothing for a file that we cannot read, which is then the bundler's to report. */
  shapeOf(file: string): Shape | undefined {
    return memo(this.#shapes, file, () => {
      // What needs the parser is worth keeping for a later run.
      const usesText =
        isScript(file) && (this.#isOnce || (this.#texts.has(file) && this.#statementsIn(file)))
      const text = usesText ? this.read(file) : undefined
      const read = (): Shape =>
        text ? shapeOfText(file, text, this.#statementsIn(file)) : readShape(file)
      return unlessError(attempt(read))
    })
  }

  /** The imports and re-exports of one of `modulesOf`. */
  clausesOf(module: SourceModule): NamedImport[] {
    return clausesOf(module, isScript(module.file) ? this.#statementsIn(module.file) : undefined)
  }

  #statementsIn(file: string): Statements | undefined {
    return memo(this.#statements, file, () =>
      readStatements(this.textOf(file) ?? '', languageOf(file)),
    )
  }

  /** A barrel may add a type to a value that it passes on. This may name too many. */
  typesDeclaredIn(file: string): ReadonlySet<string> {
    return memo(this.#types, file, () => {
      const found = (this.textOf(file) ?? '').matchAll(
        /\b(?:type|interface)\s+([\w$]+)\s*(?:[=<{]|extends\b)/g,
      )
      return new Set(Array.from(found, ([, name]) => name!))
    })
  }

  /** A file's script, or those of a component. */
  modulesOf(file: string): SourceModule[] {
    const text = this.textOf(file) ?? ''
    if (!isComponent(file)) return [new SourceModule(file, text)]
    return scriptsOf(text).map(({ code, language }) => new SourceModule(file, code, language))
  }

  /** The specifiers that a file loads at its start. */
  specifiersIn(file: string): string[] {
    const shape = this.shapeOf(file)
    if (shape?.format === 'module')
      return shape.requests.flatMap(({ specifier, typeOnly }) => (typeOnly ? [] : specifier))
    const text = shape ? (this.textOf(file) ?? '') : ''
    return Array.from(text.matchAll(/\brequire\((['"])(.*?)\1\)/g), (match) => match[2]!)
  }

  /** What a file takes from each of those. */
  linksIn(file: string, targetOf: (specifier: string) => string | undefined): Link[] {
    const modules = this.modulesOf(file)
    const link = (specifier: string, local?: string): Link[] => {
      const target = targetOf(specifier)
      return target === undefined ? [] : [{ target, local }]
    }
    if (this.shapeOf(file)?.format !== 'module') {
      const required = [...requiredNames(modules[0]!)]
      return this.specifiersIn(file).flatMap((specifier) => {
        const locals = required.flatMap(([local, from]) => (from === specifier ? local : []))
        return (locals.length > 0 ? locals : [ANY]).flatMap((local) => link(specifier, local))
      })
    }
    return modules
      .flatMap((module) => this.clausesOf(module))
      .flatMap((clause) => localsOf(clause).flatMap((local) => link(clause.source.value, local)))
  }

  /** What a file with code of its own does when it is loaded. */
  ownCodeOf(file: string, isDeclaredFree: boolean): { isInert: boolean; directives: string[] } {
    return memo(this.#ownCode, file, () => {
      const module = this.modulesOf(file)[0]!
      const found = attempt(() => ({
        isInert: isInert(module, isDeclaredFree),
        directives: directivesOf(module),
      }))
      return unlessError(found) ?? { isInert: false, directives: [] }
    })
  }

  /** Nothing unless the file is a barrel that was compiled to CommonJS. */
  compiledShapeOf(file: string): Shape | undefined {
    return memo(this.#compiled, file, () =>
      unlessError(attempt(() => compiledBarrelShape(this.modulesOf(file)[0]!))),
    )
  }

  /**
   * Where a relative import leads, without asking the bundler. That is good enough for the many
   * files that are only looked at, and never decides what is imported.
   */
  guess(specifier: string, importer: string): string | undefined {
    if (!isRelative(specifier)) return undefined
    return memo(
      memo(this.#guesses, importer, () => new Map()),
      specifier,
      () => {
        const exact = resolve(dirname(importer), specifier)
        return this.textOf(exact) === undefined
          ? this.#resolver.resolve(specifier, importer)
          : exact
      },
    )
  }
}

export function reexports({ exports, requests }: Shape): boolean {
  return (
    requests.some(({ isStar }) => isStar) || [...exports.values()].some((each) => 'from' in each)
  )
}

/** As a whole word, and not in the prose of a documentation comment. */
function mentionsAsCode(text: string, name: string): boolean {
  for (let at = text.indexOf(name); at !== -1; at = text.indexOf(name, at + 1)) {
    const before = text.slice(text.lastIndexOf('\n', at) + 1, at)
    const isPartOfWord =
      /[\w$]$/.test(before.slice(-1)) || /[\w$]/.test(text[at + name.length] ?? '')
    const isInComment = before.startsWith(' * ') && !before.includes('*/') && before.length > 3
    if (!isPartOfWord && !isInComment) return true
  }
  return false
}

function read(file: string): Text | undefined {
  return unlessError(attempt(() => readText(file)))
}
