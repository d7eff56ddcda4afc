import { basename } from 'node:path'
import { attempt, ModweaveError, unlessError } from '../base/errors.js'
import { FileCache } from '../files/cache.js'
import { stat } from '../files/disk.js'
import { isComponent, isSource } from '../files/languages.js'
import { dirname, relative } from '../files/paths.js'
import { decode } from '../files/text.js'
import { isTooling, projectFiles } from '../resolve/project-files.js'
import { scriptsOf } from '../syntax/component.js'
import { stringOf } from '../syntax/literal.js'
import { parse, walk } from '../syntax/parse.js'
import { FOLDER_IMPORT_SYNTAX, FOLDER_MODULE } from './syntax.js'
import { mediaTypeOf } from '../files/media-types.js'

export interface FolderImport {
  specifier: string
  importer: string
  /** It was parsed from the project's own source, so a fault in it is worth an error. */
  isCertain: boolean
}

export const SKIPPED_FOLDERS = new Set(['node_modules', '.git', '.modweave'])
/** A larger file of a type that we do not know is taken to be data. */
const MAX_SEARCHED_BYTES = 1_000_000

const IMPORT = /\b(?:from\s*|import\s*(?:\(\s*)?)(['"`])(.+?)\1/g
const MARKDOWN = /\.(?:mdx?|markdown|svx)$/
/** A fenced block, or code within a line. */
const CODE_SAMPLE = /^[ \t]*(`{3,}|~{3,})[^]*?^[ \t]*\1|(?<!\()`[^`\n]*\bimport\b[^`\n]*`/gm

const specifiersIn = new FileCache((file, bytes): string[] => {
  if (!FOLDER_IMPORT_SYNTAX.test(bytes.toString('latin1').replaceAll('\0', ''))) return []
  const { text } = decode(bytes, file)
  const specifiers = isSource(file) ? parsedSpecifiers(file, text) : searchedSpecifiers(file, text)
  return [...new Set(specifiers)].filter((specifier) => FOLDER_MODULE.test(specifier))
})

function parsedSpecifiers(file: string, text: string): string[] {
  const scripts = isComponent(file) ? scriptsOf(text, file) : [{ code: text, language: undefined }]
  const specifiers: string[] = []
  for (const { code, language } of scripts) {
    walk(parse(file, code, language).program, (node) => {
      const specifier = 'source' in node && node.source ? stringOf(node.source) : undefined
      if (specifier !== undefined) specifiers.push(specifier)
    })
  }
  return specifiers
}

/** Only its plugin can parse an `.astro`, `.mdx` or `.marko` file, but an import looks the same in all. */
function searchedSpecifiers(file: string, text: string): string[] {
  const code = MARKDOWN.test(file) ? text.replaceAll(CODE_SAMPLE, '') : text
  return [...code.matchAll(IMPORT)].map((match) => match[2]!)
}

/** Any type of file may be compiled by some plugin, except those known as media, styles or data. */
function mayHoldImports(name: string): boolean {
  if (isSource(name)) return true
  const type = mediaTypeOf(name)
  return name.includes('.', 1) && (type === undefined || /html|markdown|mdx|script$/.test(type))
}

/** Whether a file, as it is now, has a folder import. */
export function hasFolderImports(file: string): boolean {
  const isSearched = mayHoldImports(basename(file)) && stat(file)?.isFile()
  return Boolean(isSearched && unlessError(attempt(() => specifiersIn.get(file)))?.length)
}

/**
 * Every folder import written below a folder, the ones that no bundler sees too: types and tests.
 * Hidden folders count, since `.vitepress` and `.storybook` hold sources.
 */
export function findFolderImports(root: string): FolderImport[] {
  const { files } = projectFiles(root, mayHoldImports, (name) => SKIPPED_FOLDERS.has(name))
  return files.flatMap((importer) => {
    if (!isSource(importer) && (stat(importer)?.size ?? 0) > MAX_SEARCHED_BYTES) return []
    const folders = relative(root, dirname(importer)).split('/')
    const isCertain =
      isSource(importer) && !folders.some((name) => name !== '..' && isTooling(name))
    const specifiers = attempt(() => specifiersIn.get(importer))
    if (isCertain && specifiers instanceof ModweaveError) throw specifiers
    return (unlessError(specifiers) ?? []).map((specifier) => ({ specifier, importer, isCertain }))
  })
}
