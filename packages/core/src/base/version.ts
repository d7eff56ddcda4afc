import { ModweaveError } from './errors.js'

/** The bundler that runs, such as `{ name: 'Vite', version: '5.4.21' }`. */
export interface Bundler {
  name: string
  version: string
}

/** Compares the numbers of two versions. A pre-release counts as its release. */
export function isAtLeast(version: string, minimum: string): boolean {
  const numbers = version.split('.').map((part) => Number.parseInt(part))
  const differences = minimum.split('.').map((part, at) => (numbers[at] ?? 0) - Number(part))
  return (differences.find(Boolean) ?? 0) >= 0
}

/** @param feature Starts a sentence, as `'The singleFile option'` does. */
export function unsupportedVersion(
  feature: string,
  { name, version }: Bundler,
  minimum: string,
  hint = `Update ${name}.`,
): ModweaveError {
  return new ModweaveError('UNSUPPORTED_VERSION', {
    reason: `${feature} needs ${name} ${minimum} or later, and this is ${name} ${version}.`,
    hint,
    value: version,
  })
}
