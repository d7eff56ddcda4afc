import { ModweaveError } from '../base/errors.js'
import { show } from '../base/settings.js'
import { isComponent } from '../files/languages.js'
import { display } from '../files/paths.js'
import { isIdentifierName } from '../syntax/codegen.js'
import type { Member } from './members.js'

/** `add-user` gives `addUser`, and `404` gives `_404`. */
export function identifierFor(step: string, file: string): string {
  if (/^[a-z][\w$]*$/i.test(step)) return step
  // macOS may store `ü` as two characters, and an editor types it as one.
  const name = step
    .normalize('NFC')
    .replaceAll(/[^\p{ID_Continue}$]+(.?)/gsu, (_, next: string) => next.toUpperCase())
  if (name !== '') return isIdentifierName(name) ? name : `_${name}`
  throw new ModweaveError('UNNAMEABLE_MODULE', {
    reason: `${show(step)} has no letter or digit to make an export's name of.`,
    hint: "Rename it, or start its name with '_' to leave it out.",
    value: step,
    place: { file },
  })
}

/** The name for a module's default export, which the module itself may call `declared`. */
export function defaultName({ file, steps }: Member, declared: string | undefined): string {
  const name = identifierFor(steps.at(-1)!, file)
  if (isComponent(file)) return name.charAt(0).toUpperCase() + name.slice(1)
  const letters = (text: string): string => text.replaceAll('_', '').toLowerCase()
  return declared !== undefined && letters(declared) === letters(name) ? declared : name
}

/** JSX takes a name with a small letter for a tag of the DOM. Nothing where the name is as it should be. */
export function componentName(file: string, name: string): string | undefined {
  const isHook = /^use(?:\p{Lu}|$)/u.test(name)
  if (!/\.[jt]sx$/.test(file) || isHook || !/^\p{Ll}/u.test(name)) return undefined
  return name.charAt(0).toUpperCase() + name.slice(1)
}

export function nameConflict(
  name: string,
  first: string,
  second: string,
  hint: string,
): ModweaveError {
  const who =
    first === second ? `${display(first)} offers` : `${display(first)} and ${display(second)} offer`
  return new ModweaveError('NAME_CONFLICT', {
    reason: `${who} two different things as ${show(name)}.`,
    hint,
    value: name,
  })
}
