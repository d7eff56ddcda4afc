// Finds the files that a text names, without parsing it.
import { readdirSync } from 'node:fs'
import { extname } from 'node:path'
import { attempt, unlessError } from '../../base/errors.js'
import { isFile, isFolder } from '../../files/disk.js'
import { child, contains, dirname, resolve, selfAndParents } from '../../files/paths.js'
import { decode, tryReadText } from '../../files/text.js'
import { splitPackageName } from '../../resolve/packages.js'
import { UNKNOWN } from '../source/locations.js'

/** The closing quote is not taken, so that a stray one in a comment cannot hide the next string. */
const STRING = /['"`](?<!(?:(?:require|import)\s*\(|from|import)\s*.)([^'"`\n\\$]{1,200})(?=['"`])/g

/** The strings of a module that could be a path or a package's name, other than those that it imports. */
export function stringsIn(code: string): Set<string> {
  return new Set(Array.from(code.matchAll(STRING), ([, text]) => text!))
}

/** Whether one of a module's strings starts with the name of one of these packages. */
export function namesPackage(code: string, packages: readonly string[]): boolean {
  return [...stringsIn(code)].some((each) => packages.includes(splitPackageName(each)[0]))
}

/** The files whose paths from a folder are strings in a module. */
export function mentionedIn(module: string, folder: string): string[] {
  const code = tryReadText(module)?.text ?? ''
  // Most strings are no path, and this spares a look at the disk for each.
  const starts = new Set(['..', ...(isFolder(folder) ? readdirSync(folder) : [])])
  const files = [...stringsIn(code)]
    .map((text) => text.replace(/^\.?\//, ''))
    .filter((path) => starts.has(path.split('/', 1)[0]!))
    .map((path) => resolve(folder, path))
  return [...new Set(files)].filter((file) => file !== module && isFile(file))
}

/** The start of `'sql/' + name`, or all of `` `sql/${name}.sql` ``. */
const COMPUTED_PATH =
  /['"`](?<!(?:require|import)\s*\(\s*.)(?:\.\/)?(\w[\w.-]*\/[\w./-]*)(?:['"]\s*\+|(\$\{[^`\n]*)`)/g

/** The computed paths in a module that start in a subfolder of this folder, with `UNKNOWN` for each computed part. */
export function patternsIn(module: string, folder: string): string[] {
  const matches = (tryReadText(module)?.text ?? '').matchAll(COMPUTED_PATH)
  return Array.from(matches, ([, start, rest = UNKNOWN]) =>
    child(folder, start! + rest.replaceAll(/\$\{.*?\}/g, UNKNOWN)),
  )
}

/** As in `include parts/head`, `import public "a.proto"`, `{% extends 'a' %}`, `"$ref": "a.json#/b"` and `{{> head}}`. */
const INCLUDE =
  /(?:\b(?:include(?::[\w-]+)?|extends?|embed|import|layout|partial|render|schemaLocation)|[$]ref|@(?:use|forward|require)|\{\{>|\{%-?\s*(?:from|use)|\bfrom(?= \w+ import\b))(?:[ \t]+(?:public|weak)\b|[ \t]+url|[ \t]+(?:href|file|path)=)?(?:['"]?[ \t:=(]*['"]([^'"\n#?]{1,200})|[ \t:(]+([^\s'"()#;}]{1,200}))/g

/** A shell script names what lies beside it from a variable, as in `. "$(dirname "$0")/lib.sh"`. */
const BESIDE_SCRIPT = /(?:[)}]|\$\w+)"?\/([\w./-]+)/g

/** A larger file is data, and no template or schema. */
const LARGEST_TEXT = 1_000_000

/**
 * The files that a template, a schema or a stylesheet includes.
 *
 * @param home A name such as `shop/a.proto` may start from any folder up to this one.
 */
export function includedBy(file: string, bytes: Buffer, home: string): string[] {
  const decoded = bytes.length > LARGEST_TEXT ? undefined : attempt(() => decode(bytes, file))
  const { text = '' } = unlessError(decoded) ?? {}
  if (text.includes('\0')) return []
  const names = new Set(Array.from(text.matchAll(INCLUDE), ([, quoted, bare]) => (quoted ?? bare)!))
  if (/\.(?:ba|z)?sh$/.test(file))
    for (const [, name] of text.matchAll(BESIDE_SCRIPT)) names.add(`./${name}`)
  const own = dirname(file)
  const extension = extname(file)
  return [...names].flatMap((name) => {
    const folders = name.startsWith('.')
      ? [own]
      : [...selfAndParents(own)].filter((each) => contains(home, each))
    const path = `./${name}`
    // The extension is often left out, and in Sass the `_` too.
    const spellings = extname(name) ? [path, path + extension] : [path + extension]
    if (/^\.s[ac]ss$/.test(extension)) spellings.push(path.replace(/[^/]*$/, '_$&') + extension)
    return (
      folders.flatMap((folder) => spellings.map((each) => resolve(folder, each))).find(isFile) ?? []
    )
  })
}
