import { attempt, ModweaveError } from '../base/errors.js'
import * as is from '../base/settings.js'
import { display } from '../files/paths.js'
import { applyEdits, removeLeftovers } from '../files/write.js'
import type { BarrelOptions } from './api.js'
import { planBarrels, type Outcome, type Plan, type RunSettings } from './plan.js'
import { SETTING_RULES } from './settings.js'

type Update = Omit<Plan, 'edits'>

const MAX_PLANS = 10

const RULES: is.Rules<BarrelOptions> = {
  ...SETTING_RULES,
  root: is.string,
  folders: is.listOf(is.string, 'an array of paths'),
  adopt: is.boolean,
  check: is.boolean,
}

export function checkBarrelOptions(options: unknown): BarrelOptions {
  return is.checkSettings(options, RULES, 'barrel option')
}

/**
 * Brings barrels up to date. Nothing is written when any of them has an error. An index that
 * is saved between our reading and our writing is left alone, and the run is planned again.
 */
export function updateBarrels(options: BarrelOptions, run: RunSettings = {}): Update {
  const written = new Map<string, Outcome>()
  for (let plans = 1; ; plans++) {
    const { edits, ...plan } = planBarrels(options, run)
    const { results, errors } = plan
    const fail = (problems: ModweaveError[]): Update => ({
      ...plan,
      results: [...written.values()],
      errors: problems,
    })
    if (errors.length > 0) return fail(errors)
    if (options.check) return plan

    for (const { file } of results) removeLeftovers(file)
    const applied = attempt(() => new Set(applyEdits(edits)))
    if (applied instanceof ModweaveError) return fail([applied])
    for (const result of results) {
      if (applied.has(result.file) && !written.has(result.file)) written.set(result.file, result)
    }
    const contested = [...edits.keys()].filter((file) => !applied.has(file))
    if (contested.length === 0) {
      return { ...plan, results: results.map((each) => written.get(each.file) ?? each) }
    }
    if (plans === MAX_PLANS) return fail([keepsChanging(contested)])
  }
}

function keepsChanging(files: readonly string[]): ModweaveError {
  return new ModweaveError('WRITE_FAILED', {
    reason: `Cannot write ${files.map(display).join(', ')}, because another program keeps changing an index.`,
    hint: 'Run this again when that program is done. Its changes are kept.',
    value: files[0],
  })
}
