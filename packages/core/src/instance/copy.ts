import { ModweaveError, placeIn } from '../base/errors.js'
import type { Context, ImportKind, Resolved } from '../base/host.js'
import { memo } from '../base/memo.js'
import { mapTasks, type Task } from '../base/task.js'
import { languageOf, type Language } from '../files/languages.js'
import { display, slash, splitQuery } from '../files/paths.js'
import { applyChanges, type Change } from '../syntax/changes.js'
import { quote } from '../syntax/codegen.js'
import { loadedSourcesIn } from '../syntax/exports/from-statements.js'
import { readStatements } from '../syntax/exports/statements.js'
import { importSitesOf } from '../syntax/import-sites.js'
import { parse } from '../syntax/parse.js'
import type { Edited } from '../syntax/edits.js'
import { isCopyable } from './policy.js'
import { Registry, type Instance } from './registry.js'
import { cannotCopy, specifierOf, specifierOfCopy } from './specifiers.js'
import { COPY } from './syntax.js'

export interface Site {
  kind: ImportKind
  specifier: string
  start: number
  end: number
}

/** Where one import of a copy leads. Without `specifier`, it stays as it is written. */
export interface Route {
  target: Resolved | undefined
  specifier?: string
  isCopied?: boolean
}

/** The copies of a file have one text, which is parsed once. */
class Parsed {
  readonly sites = new Map<string, { code: string; sites: Site[] }>()
}

/** One copy of one module, on its way through the bundler. */
export class Copy {
  readonly file: string
  readonly instance: Instance
  readonly #context: Context
  readonly language: Language

  constructor(id: string, context: Context) {
    this.file = splitQuery(slash(id))[0]
    this.#context = context
    this.language = languageOf(id)
    const instance = context.state(Registry).get(COPY.exec(id)![1]!)
    // A copy imports what its file requires, which a dev server would then serve to whoever asked.
    if (!instance || context.host.access?.isImported(this.file) === false) {
      const hint = 'Reload the page, or import it with its attributes and not by this query.'
      throw cannotCopy(display(this.file), 'no import in this build names its instance', hint, {
        file: this.file,
      })
    }
    this.instance = instance
  }

  /** Makes the module's imports stay inside its instance. */
  *redirect(code: string, only?: ImportKind): Task<Edited | undefined> {
    const sites = this.sitesIn(code).filter(({ kind }) => !only || kind === only)
    const routes = yield* mapTasks(sites, (site) => this.route(site))
    const changes: Change[] = []
    for (const [at, { specifier }] of routes.entries()) {
      const { start, end } = sites[at]!
      if (specifier !== undefined) changes.push({ start, end, text: quote(specifier) })
    }
    return applyChanges(code, changes, this.file)
  }

  sitesIn(code: string): Site[] {
    if (!/\b(?:import|from|require)\b/.test(code)) return []
    const parsed = this.#context.state(Parsed).sites
    if (parsed.get(this.file)?.code !== code) parsed.delete(this.file)
    return memo(parsed, this.file, () => ({ code, sites: this.#findSites(code) })).sites
  }

  *route({ specifier, kind }: Site): Task<Route> {
    // It names its own instance, or another plugin has resolved it already.
    if (COPY.test(specifier) || specifier.startsWith('\0')) return { target: undefined }
    const { host } = this.#context
    const registry = this.#context.state(Registry)
    const { copy, key, named } = this.instance
    const target = yield* registry.resolve(specifier, this.file, kind, host)
    if (!target) return { target }

    const matches = named.filter(({ ids }) => ids.includes(target.id))
    for (const match of matches) match.isImported = true
    const standIn = matches.find((each) => each.standIn)?.standIn
    if (standIn) return { target: standIn, specifier: specifierOf(standIn, this.file) }

    const isShared =
      matches.some((each) => !each.isReplaceable) ||
      named.some((each) => each.standIn?.id === target.id)
    if (isShared || target.external || !isCopyable(target.id)) return { target }
    if (!registry.reach.includes(copy, this.file, splitQuery(target.id)[0])) return { target }
    const place = { file: this.file }
    return {
      target,
      isCopied: true,
      specifier: specifierOfCopy(target.id, key, this.file, host, place),
    }
  }

  #findSites(code: string): Site[] {
    const statements = readStatements(code, this.language)
    if (statements && !statements.hasCalls) {
      return loadedSourcesIn(statements).map(({ value, start, end }) => ({
        kind: 'import',
        specifier: value,
        start,
        end,
      }))
    }
    const { program, comments } = parse(this.file, code, this.language)
    return importSitesOf(program, code).flatMap(
      ({ kind, specifier, source, node, typeOnly }): Site[] => {
        const { start, end } = source
        if (typeOnly) return []
        if (specifier !== undefined)
          return [{ kind: kind === 'require' ? kind : 'import', specifier, start, end }]
        const isIgnored = comments.some(
          (each) =>
            each.start > node.start && each.end < node.end && each.value.includes('@vite-ignore'),
        )
        if (isIgnored || !/^['"`]\.\.?\//.test(code.slice(start, start + 4))) return []
        throw new ModweaveError('CANNOT_COPY', {
          reason: `${code.slice(start, end)} is only known at run time, so it would leave the instance.`,
          hint: 'Use import.meta.glob or the dynamicImports option, or mark it with /* @vite-ignore */ to share what it loads.',
          value: code.slice(start, end),
          place: placeIn(this.file, code, start),
        })
      },
    )
  }
}
