import type { Area } from '#core/adapter'

const SEPARATOR = String.raw`[\\/]`
const NAME = String.raw`[^\\/]*`
/** What JavaScript's regular expressions have and Go's do not. */
const BEYOND_GO = /\(\?[=!<]|\\[1-9ckpPu]|\[\^?\]/

/**
 * A filter that esbuild runs in Go, so that it calls JavaScript only for the scripts that modweave
 * may have to search. It may let more through than the areas hold, and never less.
 */
export function nativeFilter(areas: readonly Area[], extensions: readonly string[]): RegExp {
  const script = `(?:${extensions.map(literal).join('|')})$`
  const ownFile = `(?:${anyNameBut('node_modules')}${SEPARATOR})*${NAME}${script}`

  const sources = areas.map((area) => {
    if ('everywhere' in area) return `^${ownFile}`
    if ('package' in area) return `${literal(`/node_modules/${area.package}/`)}.*${script}`
    if ('folder' in area) {
      const folder = literal(area.folder.replace(/\/?$/, '/'))
      return `^${folder}${area.withPackages ? `.*${script}` : ownFile}`
    }
    // The user's RegExp is written for forward slashes.
    const { source, flags } = area.regExp
    const isPortable =
      process.platform !== 'win32' && !BEYOND_GO.test(source) && !/[^g]/.test(flags)
    return isPortable ? source : script
  })
  return new RegExp(sources.map((source) => `(?:${source})`).join('|'))
}

export function escapeRegExp(text: string): string {
  return text.replaceAll(/[$()*+.?[\\\]^{|}]/g, '\\$&')
}

function literal(text: string): string {
  return escapeRegExp(text).replaceAll('/', SEPARATOR)
}

/** Go has no look-ahead, so this spells out the names that end early, differ, or go on. */
function anyNameBut(name: string): string {
  const [first] = name
  if (first === undefined) return String.raw`[^\\/]+`
  return String.raw`(?:|[^${first}\\/]${NAME}|${first}${anyNameBut(name.slice(1))})`
}
