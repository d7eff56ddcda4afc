import { createRequire } from 'node:module'
import { normalize } from 'node:path'
import { pathToFileURL } from 'node:url'
import { systemCode } from '../base/errors.js'
import { readText } from '../files/text.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import { GLOB_SYNTAX } from '../glob/syntax.js'
import { jsonExports } from '../linker/commonjs.js'
import { isInstalled } from '../resolve/packages.js'

const nodeRequire = createRequire(import.meta.url)

/** Stands for the value of a module that Node cannot load, so that the loader must, once for the process. */
export const BEYOND_NODE = Symbol('beyond Node')

const beyondNode = new Set<string>()

/** Through Node's own loader, so that it is the very module that the program has. */
export async function importByNode(id: string, suffix = ''): Promise<object | typeof BEYOND_NODE> {
  if (/^(?:node|data):/.test(id)) return (await import(id)) as object
  if (/\.(?:json|node)$/.test(id)) return jsonExports(nodeRequire(id))
  if (!mayNodeLoad(id)) return BEYOND_NODE
  try {
    return (await import(pathToFileURL(id).href + suffix)) as object
  } catch (error) {
    return giveUp(id, error)
  }
}

export function requireByNode(id: string): unknown {
  if (/^node:|\.(?:json|node)$/.test(id)) return nodeRequire(id)
  if (!mayNodeLoad(id)) return BEYOND_NODE
  try {
    return nodeRequire(id)
  } catch (error) {
    return giveUp(id, error)
  }
}

/** Whether Node has run this file as CommonJS, to give this namespace. */
export function isCommonJsNamespace(id: string, namespace: { default?: unknown }): boolean {
  const module = nodeRequire.cache[normalize(id)]
  return !id.endsWith('.json') && module !== undefined && module.exports === namespace.default
}

function mayNodeLoad(id: string): boolean {
  if (beyondNode.has(id) || FOLDER_MODULE.test(id)) return false
  if (/\.[cm]?js$/.test(id)) return true
  // By type stripping, or through a tool such as tsx.
  const runsTypeScript = 'typescript' in process.features && process.features.typescript
  const isKnown =
    /\.(?:[cm]?ts|[jt]sx)$/.test(id) && (runsTypeScript || '.ts' in nodeRequire.extensions)
  return isKnown && (isRegistered() || !GLOB_SYNTAX.test(readText(id).text))
}

const isRegistered = (): boolean => Symbol.for('modweave.register') in globalThis

/** What Node throws for source that is meant for a compiler or a bundler. */
const NEEDS_COMPILING =
  /MODULE_NOT_FOUND|^ERR_(?:UNKNOWN_FILE_EXTENSION|UNSUPPORTED_|INVALID_TYPESCRIPT|IMPORT_A|AMBIGUOUS_MODULE)/

function giveUp(id: string, error: unknown): typeof BEYOND_NODE {
  const isPublished = isInstalled(id) && /\.[cm]?js$/.test(id)
  const isAboutSource =
    NEEDS_COMPILING.test(systemCode(error) ?? '') ||
    (error instanceof SyntaxError && !error.message.includes('JSON')) ||
    (error instanceof Error && /not defined in ES module|\.glob is not a/.test(error.message))
  if (isPublished || !isAboutSource) throw error
  beyondNode.add(id)
  return BEYOND_NODE
}
