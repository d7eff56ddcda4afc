import { ModweaveError } from '../base/errors.js'
import { isComponent } from '../files/languages.js'
import { scriptsOf } from '../syntax/component.js'
import { SourceModule } from '../syntax/source-module.js'
import { findInstanceImports } from './attributes.js'

/** For a file that reached us without attributes, though its text on disk seems to have some. */
export function refuseIfStripped(file: string, onDisk: string): void {
  for (const { code, language } of isComponent(file)
    ? scriptsOf(onDisk, file)
    : [{ code: onDisk, language: undefined }]) {
    const module = new SourceModule(file, code, language)
    const [first] = findInstanceImports(module)
    if (!first) continue
    throw new ModweaveError('ATTRIBUTES_STRIPPED', {
      reason:
        'Another plugin took this file before modweave saw its attributes, so the instance would be shared.',
      hint: "List modweave first, or have that plugin keep import attributes, as with target: 'esnext'.",
      value: first.name,
      place: module.placeOf(first.source.node),
    })
  }
}
