import type { TsConfigJsonResolved } from 'get-tsconfig'
import type { TransformOptions } from 'oxc-transform'
import { ModweaveError, placeIn } from './errors.js'
import type { Language } from './languages.js'
import { lazy } from './lazy.js'
import { parse } from './parse.js'

const oxc = lazy<typeof import('oxc-transform')>('oxc-transform')

export type CompilerOptions = NonNullable<TsConfigJsonResolved['compilerOptions']>

/** The part of a tsconfig that decides what code means at run time. */
export function transformOptionsFrom(options: CompilerOptions = {}): TransformOptions {
  const { jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = options
  const assignsFields = options.useDefineForClassFields === false
  return {
    jsx:
      jsx === 'react'
        ? { runtime: 'classic', pragma: jsxFactory, pragmaFrag: jsxFragmentFactory }
        : { runtime: 'automatic', importSource: jsxImportSource },
    typescript: {
      jsxPragma: jsxFactory,
      jsxPragmaFrag: jsxFragmentFactory,
      onlyRemoveTypeImports: options.verbatimModuleSyntax,
      removeClassFieldsWithoutInitializer: assignsFields,
    },
    assumptions: { setPublicClassFields: assignsFields },
    decorator: {
      legacy: options.experimentalDecorators,
      emitDecoratorMetadata: options.emitDecoratorMetadata,
    },
  }
}

/** TypeScript and JSX to JavaScript. */
export function compile(file: string, source: string, lang: Language, options: TransformOptions) {
  const { code, map, errors } = oxc().transformSync(file, source, {
    lang,
    sourcemap: true,
    ...options,
  })
  const [error] = errors.filter(({ severity }) => String(severity) === 'Error')
  if (!error) return { code, map: map! }
  parse(file, source, lang)
  throw new ModweaveError('SYNTAX_ERROR', {
    reason: `${error.message.replace(/\.$/, '')}.`,
    hint: 'Correct the syntax.',
    place: placeIn(file, source, error.labels[0]?.start ?? 0),
  })
}
