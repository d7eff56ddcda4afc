import { statSync } from 'node:fs'
import { ModweaveError } from '../base/errors.js'
import { isFile, readBytes, realPath } from '../files/disk.js'
import { dirname, display, isAbsolute, resolve, splitQuery } from '../files/paths.js'
import type { Assembled } from './assemble.js'
import { STYLESHEET } from './syntax.js'

const CSS_IMPORT = /@import\s*(?:url\(\s*)?["']?([^"');\n]+)/gi

/** Fails if writing the files into this folder would replace one that they were made from. */
export function refuseToReplaceInputs({ files, inputs }: Assembled, folder: string): void {
  const existing = [...files.keys()].map((name) => resolve(folder, name)).filter(isFile)
  if (existing.length === 0) return
  const outputs = new Map(existing.map((output) => [identityOf(output), output]))
  const clashes = new Map<string, string>()
  const read = new Set(
    inputs.flatMap(
      (id) => [id, splitQuery(id)[0]].find((path) => isAbsolute(path) && isFile(path)) ?? [],
    ),
  )
  if (existing.some((output) => STYLESHEET.test(realPath(output)))) addCssImports(read)
  for (const input of read) {
    const output = outputs.get(identityOf(input))
    if (output) clashes.set(output, input)
  }
  if (clashes.size === 0) return
  throw new ModweaveError('INVALID_OPTION', {
    reason: [...clashes]
      .map(
        ([output, input]) =>
          `The output ${display(output)} would replace ${display(input)}, which is an input of this build.`,
      )
      .join(' '),
    hint: 'Send the output to a folder of its own, such as dist. Nothing was written.',
    value: [...clashes.keys()],
  })
}

/** Vite inlines `@import` by itself, and on Rolldown nothing lists the files that it read for that. */
function addCssImports(files: Set<string>): void {
  for (const file of files) {
    if (!STYLESHEET.test(file)) continue
    const css = readBytes(file)
      .toString()
      .replaceAll(/\/\*[^]*?\*\//g, '')
    for (const [, url] of css.matchAll(CSS_IMPORT)) {
      const imported = resolve(dirname(file), url!.trim())
      if (isFile(imported)) files.add(imported)
    }
  }
}

/** The same for every name of one file: through links, and in any letter case that the disk ignores. */
function identityOf(file: string): string {
  const { dev, ino } = statSync(file, { bigint: true })
  // Some network drives do not number their files.
  return ino === 0n ? realPath(file) : `${dev}:${ino}`
}
