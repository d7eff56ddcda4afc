import type { Node } from 'oxc-parser'
import { attempt, ModweaveError, unlessError } from '../base/errors.js'
import * as is from '../base/settings.js'
import { isRelative } from '../files/paths.js'
import type { MatchSettings } from '../files/pattern.js'
import { readSettings } from '../syntax/literal.js'
import type { SourceModule } from '../syntax/source-module.js'

type Query = Record<string, string | number | boolean>

interface WrittenOptions {
  eager?: boolean
  import?: string
  query?: string | Query
  base?: string
  exhaustive?: boolean
  caseSensitive?: boolean
  keys?: 'path' | 'name'
  as?: string
}

export interface GlobOptions extends MatchSettings {
  eager: boolean
  /** The one export to take, where not the whole module is wanted. */
  export: string | undefined
  /** Empty, or starting with `?`. */
  query: string
  base: string | undefined
  keys: 'path' | 'name'
}

export const DEFAULT_OPTIONS: GlobOptions = {
  eager: false,
  export: undefined,
  query: '',
  base: undefined,
  exhaustive: false,
  caseSensitive: true,
  keys: 'path',
}

const RULES: is.Rules<WrittenOptions> = {
  eager: is.boolean,
  import: is.string,
  query: is.either(is.string, {
    expected: 'an object of strings, numbers and booleans',
    accepts: (value): value is Query =>
      is.isRecord(value) &&
      Object.values(value).every((each) => ['string', 'number', 'boolean'].includes(typeof each)),
  }),
  base: {
    expected: "a folder that starts with './', '../' or '/'",
    accepts: (value): value is string =>
      typeof value === 'string' && (value === '' || value.startsWith('/') || isRelative(value)),
  },
  exhaustive: is.boolean,
  caseSensitive: is.boolean,
  keys: is.oneOf('path', 'name'),
  as: is.string,
}

export function readGlobOptions(
  module: SourceModule,
  node: Node | undefined,
  warn: (warning: ModweaveError) => void,
): GlobOptions {
  if (!node) return DEFAULT_OPTIONS
  const written = readSettings(module, node, RULES, 'glob option')
  let { query, import: name } = written

  if (written.as) {
    const { as } = written
    const isText = as === 'raw' || as === 'url'
    const problem = {
      hint: `Write query: ${is.show(`?${as}`)}${isText ? ", import: 'default'" : ''} instead.`,
      value: as,
      place: module.placeOf(node),
    }
    if (query || (isText && name && name !== 'default' && name !== '*')) {
      const other = query ? "'query'" : `import: ${is.show(name)}`
      const reason = `The glob option as: ${is.show(as)} cannot be combined with ${other}.`
      throw new ModweaveError('INVALID_OPTION', { ...problem, reason })
    }
    warn(
      new ModweaveError('DEPRECATED', {
        ...problem,
        reason: "The glob option 'as' is deprecated.",
      }),
    )
    query = as
    if (isText) name ||= 'default'
  }

  return withDefaults({ ...written, query, import: name })
}

/** Nothing for options that deserve an error or a warning, since that needs their place. */
export function plainGlobOptions(given: object): GlobOptions | undefined {
  const written = unlessError(attempt(() => is.checkSettings(given, RULES, 'glob option')))
  return written && !written.as ? withDefaults(written) : undefined
}

function withDefaults({ query, import: name, ...written }: WrittenOptions): GlobOptions {
  return {
    eager: written.eager ?? DEFAULT_OPTIONS.eager,
    export: name && name !== '*' ? name : undefined,
    query: formatQuery(query ?? ''),
    base: written.base || undefined,
    exhaustive: written.exhaustive ?? DEFAULT_OPTIONS.exhaustive,
    caseSensitive: written.caseSensitive ?? DEFAULT_OPTIONS.caseSensitive,
    keys: written.keys ?? DEFAULT_OPTIONS.keys,
  }
}

function formatQuery(query: string | Query): string {
  if (typeof query === 'string') return query === '' || query.startsWith('?') ? query : `?${query}`
  // As in Vite, an empty value leaves the bare name: `{ raw: '' }` is `?raw`.
  const pairs = Object.entries(query).map(
    ([name, value]) =>
      encodeQueryText(name).replaceAll('=', '%3D') +
      (value === '' ? '' : `=${encodeQueryText(String(value))}`),
  )
  return formatQuery(pairs.filter(Boolean).join('&'))
}

/** Escapes what Vite does and no more, since plugins read signs such as the `;` of `w=400;800`. */
function encodeQueryText(text: string): string {
  return text.replaceAll(/[^\w!$'()*,.:;=?@^`|~-]/gu, (sign) =>
    new URLSearchParams({ '': sign }).toString().slice(1),
  )
}
