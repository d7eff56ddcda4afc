import { scriptsOf } from '../shared/component.js'
import { FileCache } from '../shared/file-cache.js'
import { isComponent, isScript } from '../shared/languages.js'
import { stringOf } from '../shared/literal.js'
import { parse, walk } from '../shared/parse.js'
import { projectFiles } from '../shared/project-files.js'
import { decode } from '../shared/text.js'
import { FOLDER_MODULE } from './syntax.js'

const specifiersIn = new FileCache((file, bytes): string[] => {
  if (!/\/\$(?:all|exports|lazy)\b/.test(bytes.toString('latin1').replaceAll('\0', ''))) return []
  const { text } = decode(bytes, file)
  const scripts = isComponent(file) ? scriptsOf(text) : [{ code: text, language: undefined }]
  const specifiers = new Set<string>()
  for (const { code, language } of scripts) {
    walk(parse(file, code, language).program, (node) => {
      const specifier = 'source' in node && node.source ? stringOf(node.source) : undefined
      if (specifier !== undefined && FOLDER_MODULE.test(specifier)) specifiers.add(specifier)
    })
  }
  return [...specifiers]
})

/** Every folder import written below a folder, the ones that no bundler sees too: types and tests. */
export function findFolderImports(root: string): { specifier: string; importer: string }[] {
  return projectFiles(root, (name) => isScript(name) || isComponent(name)).files.flatMap(
    (importer) => specifiersIn.get(importer).map((specifier) => ({ specifier, importer })),
  )
}
