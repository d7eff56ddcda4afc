import type { TsConfigJsonResolved } from 'get-tsconfig'
import type { Node } from 'oxc-parser'
import type { TransformOptions } from 'oxc-transform'
import { ModweaveError, placeIn } from '../base/errors.js'
import { lazy } from '../base/lazy.js'
import { memo } from '../base/memo.js'
import type { Language } from '../files/languages.js'
import { declaredNames } from './bindings.js'
import { childrenOf, parse, walk } from './parse.js'
import { referencesTo } from './references.js'

const oxc = lazy<typeof import('oxc-transform')>('oxc-transform')

export type CompilerOptions = NonNullable<TsConfigJsonResolved['compilerOptions']>

/** The part of a tsconfig that decides what code means at run time. */
export function transformOptionsFrom(options: CompilerOptions = {}): TransformOptions {
  const { jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = options
  const isBeforeFields = /^es(?:[356]|201\d|202[01])$/i.test(options.target ?? '')
  const assignsFields = !(options.useDefineForClassFields ?? !isBeforeFields)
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

/**
 * Rejects for a syntax error. The compiler is asked first, and works on another thread. The parser
 * turns a file's imports and exports into objects, which takes four times as long as the parsing.
 */
export async function checkSyntax(file: string, source: string, lang: Language): Promise<void> {
  // The name tells the language, since reading options takes as long as compiling a short file.
  const { errors } = await oxc().transform(lang === 'dts' ? 'a.d.ts' : `a.${lang}`, source)
  if (errors.length > 0) parse(file, source, lang)
}

/** TypeScript and JSX to JavaScript. */
export function compile(file: string, source: string, lang: Language, options: TransformOptions) {
  const refuse = (reason: string, hint: string, offset = 0): never => {
    throw new ModweaveError('SYNTAX_ERROR', { reason, hint, place: placeIn(file, source, offset) })
  }
  const { code, map, errors, ...rest } = oxc().transformSync(file, source, {
    lang,
    sourcemap: true,
    ...options,
  })
  // For what it cannot compile right, it only warns.
  const warnings = 'warnings' in rest ? (rest.warnings as typeof errors) : []
  const [error] = [...errors, ...warnings].filter(
    ({ severity, message }) => String(severity) === 'Error' || message.includes('not supported'),
  )
  if (error) {
    parse(file, source, lang)
    refuse(
      `${error.message.replace(/\.$/, '')}.`,
      'Write it in another way.',
      error.labels[0]?.start,
    )
  }

  const split = /\b(?:namespace|module)\s+\w/.test(source)
    ? splitNamespaceUse(parse(file, source, lang).program)
    : undefined
  if (split) {
    refuse(
      `${split.name} is from another block of this namespace, which the compiler cannot follow.`,
      "Write the namespace's name before it.",
      split.start,
    )
  }
  return { code, map: map! }
}

/** A name that one block of a namespace exports, and that another block uses bare. */
function splitNamespaceUse(program: Node): (Node & { name: string }) | undefined {
  let found: (Node & { name: string }) | undefined
  const blocks = new Map<string, Node[]>()
  walk(program, (node) => {
    if (node.type !== 'TSModuleDeclaration' || node.declare || !node.body) return
    memo(blocks, declaredNames(node).join(), () => []).push(node.body)
  })
  const namesIn = (block: Node, onlyExported: boolean): string[] =>
    childrenOf(block).flatMap((each) =>
      each.type === 'ExportNamedDeclaration'
        ? declaredNames(each.declaration ?? each)
        : onlyExported
          ? []
          : declaredNames(each),
    )
  for (const parts of [...blocks.values()].filter(({ length }) => length > 1)) {
    for (const block of parts) {
      const own = namesIn(block, false)
      const others = parts
        .flatMap((each) => namesIn(each, true))
        .filter((name) => !own.includes(name))
      found ??= referencesTo(block, new Set(others))[0]?.node
    }
  }
  return found
}
