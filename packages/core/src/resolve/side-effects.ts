import { isSource } from '../files/languages.js'
import { dirname } from '../files/paths.js'
import { Pattern } from '../files/pattern.js'
import { enclosingPackage, type PackageFolder } from './packages.js'

/** The package whose `sideEffects` field speaks for a folder. */
function packageAround(folder: string): PackageFolder | undefined {
  // A `dist/package.json` that only sets the module type says nothing about it.
  return enclosingPackage(folder, ({ sideEffects, name }) => (sideEffects ?? name) !== undefined)
}

/** Whether its package says in so many words that a file has effects. */
export function isDeclaredEffectful(file: string): boolean {
  const found = packageAround(dirname(file))
  return Boolean(found?.manifest?.sideEffects) && !testOf(found)(file)
}

/** Whether the package around a folder lists effects, other than those of stylesheets and the like. */
export function listsScripts(folder: string): boolean {
  const field = packageAround(folder)?.manifest?.sideEffects
  return Array.isArray(field) && field.some((glob) => isSource(glob) || !/\.\w+$/.test(glob))
}

/** What the `sideEffects` field of the package around a folder says: a test for the files that it calls free of effects. */
export function effectFreeTest(folder: string): (file: string) => boolean {
  return testOf(packageAround(folder))
}

function testOf(found: PackageFolder | undefined): (file: string) => boolean {
  const field = found?.manifest?.sideEffects
  if (!found || !Array.isArray(field)) return () => field === false

  const settings = { exhaustive: true, caseSensitive: true }
  const { folder: home } = found
  // As in webpack, a pattern without a slash counts in every folder.
  const patterns = field.flatMap((glob) =>
    Pattern.compile(home, glob.includes('/') ? glob : `**/${glob}`, settings),
  )
  return (file) => !patterns.some((pattern) => pattern.matches(file))
}
