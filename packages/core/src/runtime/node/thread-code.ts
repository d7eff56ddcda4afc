interface Meta {
  resolve(specifier: string): string
}

/**
 * A thread's code, with the `import.meta` and the `argv` that it would have in the output's place.
 *
 * @param parts The code, cut at each specifier of an external, which stand between them.
 */
export default function threadCode(meta: Meta, parts: readonly string[]): string {
  function urlOf(specifier: string): string {
    try {
      return meta.resolve(specifier)
    } catch {
      // The thread fails if it imports it.
      return specifier
    }
  }
  const start = `globalThis.Object.assign(import.meta,${JSON.stringify(meta)},{main:true});globalThis.process.argv.splice(1,0,import.meta.filename??${JSON.stringify(process.argv[1])});`
  return start + parts.map((part, at) => (at % 2 ? JSON.stringify(urlOf(part)) : part)).join('')
}
