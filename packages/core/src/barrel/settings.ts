import { ModweaveError, type Place } from '../base/errors.js'
import * as is from '../base/settings.js'
import { stat } from '../files/disk.js'
import { child, contains, dirname, isAbsolute, relative, resolve } from '../files/paths.js'
import { Pattern } from '../files/pattern.js'
import type { BarrelSettings } from './api.js'

const globs = is.listOf(is.string, 'an array of globs')

export const SETTING_RULES: is.Rules<BarrelSettings> = {
  style: is.oneOf('named', 'namespace', 'star'),
  include: globs,
  exclude: globs,
  extension: is.oneOf('js', 'ts', 'none'),
  defaults: is.oneOf('file', 'pascal', 'none'),
  internal: is.oneOf('omit', 'keep'),
  recursive: is.boolean,
}

/** Reads `style=star exclude=legacy/** exclude="old files/**"`. */
export function parseSettings(words: string, place: Place): BarrelSettings {
  const given = new Map<string, unknown>()
  for (const [word, name, quoted, bare] of words.matchAll(
    /([^\s=]+)=(?:"([^"]*)"(?!\S)|([^\s"]+))|\S+/g,
  )) {
    const value = quoted ?? bare
    if (word === 'recursive') {
      given.set(word, true)
      continue
    }
    if (name === undefined || value === undefined) {
      throw new ModweaveError('INVALID_MARKER', {
        reason: `${is.show(word)} on the marker line is not a setting.`,
        hint: 'Write each as name=value, and a value with spaces in double quotes.',
        value: word,
        place,
      })
    }
    const repeats = name === 'include' || name === 'exclude'
    given.set(name, repeats ? [given.get(name) ?? [], value].flat() : value)
  }
  return is.checkSettings(Object.fromEntries(given), SETTING_RULES, 'barrel setting', () => place)
}

export function formatSettings(settings: BarrelSettings): string {
  const names = Object.keys(SETTING_RULES) as (keyof BarrelSettings)[]
  const words = names.flatMap((name) =>
    [settings[name] ?? []].flat().map((value) => {
      if (typeof value === 'boolean') return value ? ` ${name}` : ''
      if (/^$|["\n\r\u2028\u2029]/.test(value)) {
        throw new ModweaveError('INVALID_OPTION', {
          reason: `The ${name} glob ${is.show(value)} cannot stand on a marker line.`,
          hint: 'Write a glob that is not empty, with ? for a double quote or a line break.',
          value,
        })
      }
      return /\s/.test(value) ? ` ${name}="${value}"` : ` ${name}=${value}`
    }),
  )
  return words.join('')
}

/** The settings for a new index in a subfolder, so that it hides what its parent would have. */
export function inheritSettings(parent: BarrelSettings, subfolder: string): BarrelSettings {
  const rebase = (glob: string): string[] => {
    const [first = '', ...rest] = glob.replace(/^\.\//, '').split('/')
    if (first === '**') return [glob]
    if (!globsIn(dirname(subfolder), [first]).some((each) => each.matches(subfolder))) return []
    return [rest.join('/') || '**']
  }
  return {
    ...parent,
    recursive: undefined,
    include: parent.include?.flatMap(rebase),
    exclude: parent.exclude?.flatMap(rebase),
  }
}

/** A shell completes a path from the working directory, and a marker's globs start at its folder. */
export function belowFolder(given: BarrelSettings, folder: string, root: string): BarrelSettings {
  const rebase = (glob: string): string => {
    const path = resolve(root, glob)
    const [first = ''] = glob.replace(/^\.\//, '').split('/')
    const isFromRoot =
      contains(folder, path) && path !== folder && (isAbsolute(glob) || !stat(child(folder, first)))
    return isFromRoot && (folder !== root || isAbsolute(glob)) ? relative(folder, path) : glob
  }
  return { ...given, include: given.include?.map(rebase), exclude: given.exclude?.map(rebase) }
}

/** Whether the settings of the barrel in `folder` let a module in. */
export function moduleFilter(folder: string, settings: BarrelSettings): (file: string) => boolean {
  const include = globsIn(folder, settings.include)
  const exclude = globsIn(folder, settings.exclude)
  return (file) =>
    (include.length === 0 || include.some((each) => each.covers(file))) &&
    !exclude.some((each) => each.covers(file))
}

function globsIn(folder: string, texts: readonly string[] = []): Pattern[] {
  return texts.flatMap((text) =>
    Pattern.compile(folder, text, { exhaustive: true, caseSensitive: true }),
  )
}
