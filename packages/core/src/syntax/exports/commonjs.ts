import { lazy } from '../../base/lazy.js'
import type { Export, Shape } from './shape.js'

const lexer = lazy<typeof import('cjs-module-lexer')>('cjs-module-lexer')

/** The names that Node itself finds in a CommonJS module, and the modules that it passes on whole. */
export function lexCommonJs(code: string): { exports: string[]; reexports: string[] } {
  try {
    return lexer().parse(code)
  } catch {
    // It cannot read JSX or TypeScript. Node then offers only the default export, too.
    return { exports: [], reexports: [] }
  }
}

/** @param assignsExports The module sets `module.exports`, which is then its default export. */
export function shapeFromCommonJs(code: string, assignsExports: boolean): Shape {
  const { exports, reexports } = lexCommonJs(code)
  const names = exports.filter((name) => name !== '__esModule')
  if (assignsExports && !exports.includes('__esModule')) names.push('default')
  const value: Export = { internal: false, local: undefined, kind: 'value' }
  return {
    format: names.length + reexports.length > 0 ? 'commonjs' : 'script',
    hasOwnCode: true,
    exports: new Map(names.map((name) => [name, value])),
    requests: reexports.map((specifier) => ({
      specifier,
      names: ['*'],
      typeOnly: false,
      isStar: true,
      start: code.indexOf(specifier),
    })),
  }
}
