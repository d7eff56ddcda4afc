import { attempt, unlessError } from '../base/errors.js'
import { anyOf } from '../base/patterns.js'
import { dirname } from '../files/paths.js'
import { componentName, defaultName, listMembers, type Member } from '../folder/index.js'
import { readShape } from '../syntax/exports/read.js'
import type { BarrelSettings } from './api.js'
import { withSettings, type IndexFile } from './index-file.js'
import { moduleFilter } from './settings.js'

/** Tests and stories, under the usual names that a folder's modules do not leave out by themselves. */
const INFIXES = [
  'story',
  'cy',
  'e2e',
  'e2e-spec',
  'int-spec',
  'test-d',
  'spec-d',
  'tests',
  'benchmark',
  'figma',
]
const NOT_SOURCE: [glob: string, matches: RegExp][] = [
  ...INFIXES.map((each): [string, RegExp] => [`**/*.${each}.*`, new RegExp(`\\.${each}\\.[^/]*$`)]),
  ...['_test', '_spec'].map((each): [string, RegExp] => [
    `**/*${each}.*`,
    new RegExp(`${each}\\.[^/]*$`),
  ]),
  ...['test', 'tests', 'stories', 'e2e', 'cypress'].map((each): [string, RegExp] => [
    `**/${each}/**`,
    new RegExp(`/${each}/`),
  ]),
]
const ANY_NOT_SOURCE = anyOf(NOT_SOURCE.map(([, matches]) => matches))

/** Writes onto a new barrel's marker what its folder needs. A marker that exists keeps its meaning. */
export function withNeededSettings(index: IndexFile): IndexFile {
  const folder = dirname(index.file)
  const { settings } = index
  const isWanted = moduleFilter(folder, settings)
  const flat = Boolean(settings.recursive)
  const mayNeedSetting = (file: string): boolean =>
    (file.endsWith('x') || ANY_NOT_SOURCE.test(file.slice(folder.length))) && isWanted(file)
  const { members } = listMembers(folder, { flat, isIgnored: (file) => !mayNeedSetting(file) })

  const paths = members
    .map(({ file }) => file.slice(folder.length))
    .filter((path) => !path.includes('/index.') && ANY_NOT_SOURCE.test(path))
  const globs = NOT_SOURCE.filter(([, matches]) => paths.some((path) => matches.test(path))).map(
    ([glob]) => glob,
  )
  const isSource = moduleFilter(folder, { exclude: globs })
  const isNamed = (settings.style ?? 'named') === 'named'
  const needed: BarrelSettings = {
    exclude: globs.length > 0 ? [...(settings.exclude ?? []), ...globs] : undefined,
    defaults:
      settings.defaults ??
      (isNamed && members.some((each) => isSource(each.file) && hasSmallComponent(each))
        ? 'pascal'
        : undefined),
  }
  return withSettings(index, needed)
}

function hasSmallComponent(member: Member): boolean {
  if (!member.file.endsWith('x')) return false
  const name = attempt(() => {
    const own = readShape(member.file).exports.get('default')
    // Whoever declares a function with a small letter does not mean a component.
    const isFunction = own && 'kind' in own && /^\p{Ll}/u.test(own.local ?? '')
    return own && !isFunction ? defaultName(member, own.local) : ''
  })
  return componentName(member.file, unlessError(name) ?? '') !== undefined
}
