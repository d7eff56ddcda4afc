/** As long as `import.meta`, so that no position moves, and still a match for `GLOB_SYNTAX`. */
const HIDDEN = '_weave_meta'
const HIDDEN_GLOB = new RegExp(String.raw`\b${HIDDEN}(?=\s*\.\s*glob\b)`, 'g')

/**
 * Globs are expanded after the other plugins, and a compiler among those turns `import.meta` into
 * an empty object for a target before ES2020. So it has another name until then.
 */
export function hideGlobs(code: string): string {
  return code.replaceAll(/\bimport\.meta(?=\s*\.\s*glob\b)/g, HIDDEN)
}

export function showGlobs(code: string): string {
  return code.replaceAll(HIDDEN_GLOB, 'import.meta')
}
