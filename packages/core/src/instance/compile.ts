import type { Host, JsxSettings } from '../base/host.js'
import type { Language } from '../files/languages.js'
import { tsconfigFor } from '../resolve/tsconfig.js'
import { compile, transformOptionsFrom, type CompilerOptions } from '../syntax/compile.js'
import { remapping } from '../syntax/remapping.js'
import type { Edited } from '../syntax/edits.js'

export interface Compiled {
  code: string
  map: object
}

export const mayHaveJsx = (code: string, language: Language): boolean =>
  language.endsWith('x') && /<\/|\/>/.test(code)

/**
 * Compiles a copy as its bundler would have after us. JSX imports its runtime only then, and a
 * copy's imports must all be seen.
 */
export function compileCopy(file: string, code: string, language: Language, host: Host): Compiled {
  const options = tsconfigFor(file, { skipsMissingBases: true })?.config.compilerOptions
  const settings = host.jsxSettings?.(jsxSettingsIn(options))
  const { typescript, ...rest } = transformOptionsFrom(options)
  const { pragma, pragmaFrag, ...automatic } = settings ?? {}
  const isClassic = /@jsxRuntime\s+classic/.test(code) || settings?.runtime === 'classic'
  const classic = { runtime: 'classic', pragma, pragmaFrag } as const
  return compile(file, code, language, {
    ...rest,
    typescript: { ...typescript, jsxPragma: pragma, jsxPragmaFrag: pragmaFrag },
    jsx: settings ? (isClassic ? classic : automatic) : 'preserve',
    sourceType: /\bimport\s+[\w$]+\s*=|\bexport\s*=/.test(code) ? 'commonjs' : 'module',
  })
}

function jsxSettingsIn(options: CompilerOptions = {}): JsxSettings {
  const { jsx = '', jsxImportSource, jsxFactory, jsxFragmentFactory } = options
  return {
    runtime: jsx === 'react' ? 'classic' : jsx.startsWith('react-jsx') ? 'automatic' : undefined,
    development: jsx === 'react-jsxdev' || undefined,
    importSource: jsxImportSource,
    pragma: jsxFactory,
    pragmaFrag: jsxFragmentFactory,
  }
}

/** Edits to compiled code, with a map that leads back to the source. */
export function afterCompiling(
  edited: Edited,
  compiled: Pick<Compiled, 'map'>,
  file: string,
): Edited {
  const maps = [...(edited.map ? [edited.map.toString()] : []), JSON.stringify(compiled.map)]
  const joined = remapping()(maps, () => null)
  return {
    code: edited.code,
    map: Object.assign(joined, { mappings: joined.mappings as string, sources: [file] }),
  }
}
