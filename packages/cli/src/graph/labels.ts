import {
  isAbsolute,
  realPath,
  relative,
  resolve,
  splitInstalledPath,
  type Edge,
  type GraphNode,
} from '#core/graph'

const cwd = realPath(resolve('.'))

/** An id as it is shown: a path from the working directory. */
export function shortId(id: string): string {
  return isAbsolute(id) ? relative(cwd, id) : id
}

/** A package's file is named by the package and its version. */
export function labelOf({ id, package: name }: GraphNode): string {
  if (name === undefined) return shortId(id)
  return `${name}/${splitInstalledPath(id)![1]}`
}

/** What sets an import apart from a plain one. */
export function marksOf({ kind, isLazy }: Edge): string[] {
  return [...(kind === 'static' || kind === 'dynamic' ? [] : [kind]), ...(isLazy ? ['lazy'] : [])]
}

export function problemOf({ error, id }: GraphNode): string | undefined {
  if (!error) return undefined
  const place = [shortId(error.file ?? id), error.line, error.column].filter(
    (part) => part !== undefined,
  )
  return `${place.join(':')}: ${error.reason}`
}

/** A name with a line break or an escape in it must not draw on the terminal. */
export function printable(text: string): string {
  return text.replaceAll(/\p{Cc}/gu, (each) =>
    JSON.stringify(each)
      .slice(1, -1)
      .replace(/^\p{Cc}$/u, '?'),
  )
}
