import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { normalize } from 'node:path'
import type { Host } from '../base/host.js'
import { child, dirname, slash, splitQuery } from '../files/paths.js'
import { enclosingPackage, findPackage, splitPackageName } from '../resolve/packages.js'
import { resolveWithoutLoading, type ResolveContext } from './resolve.js'

/**
 * Gives a host the `exports` and `imports` conditions that the bundler resolves with. A plugin
 * cannot read them: Rolldown's follow the output format, and @rollup/plugin-node-resolve keeps its
 * options to itself. So the bundler's resolver is asked about each condition that a package names.
 *
 * That happens in `expandAlias`, the first step for every specifier such as `#db/*.js` or
 * `package/*.js`. Where the resolver has no answer, the given host's conditions stand.
 *
 * @param id The module that is being worked on. An alias may be looked up from elsewhere.
 */
export function withRealConditions(host: Host, resolver: ResolveContext, id: string): Host {
  // Changed in place, so that copies of the host see the answers too.
  const conditions = [...host.conditions]
  const asked = ['default']
  const { expandAlias } = host
  return Object.assign(host, {
    conditions,
    async expandAlias(specifier, importer) {
      const from = dirname(splitQuery(id)[0] || importer)
      const map = specifier.startsWith('#')
        ? enclosingPackage(from)?.manifest?.imports
        : findPackage(splitPackageName(specifier)[0], from)?.manifest?.exports
      const names = [...new Set(conditionsIn(map))].filter((name) => !asked.includes(name))
      // The probe fails where there is no temporary folder to write to.
      const answers = names.length > 0 ? await probe(resolver, names).catch(() => []) : []
      asked.push(...names)
      const active = [...new Set([...conditions, ...names])].filter(
        (name) => answers[names.indexOf(name)] ?? conditions.includes(name),
      )
      conditions.splice(0, conditions.length, ...active)
      // From `C:/a.js`, node-resolve's search for a package.json never sees that it has reached `C:\`.
      return expandAlias(specifier, normalize(importer))
    },
  } satisfies Partial<Host>)
}

function conditionsIn(map: unknown): string[] {
  if (typeof map !== 'object' || map === null) return []
  const own = Array.isArray(map) ? [] : Object.keys(map).filter((key) => !/^[.#]/.test(key))
  return [...own, ...Object.values(map).flatMap(conditionsIn)]
}

/** Resolves imports in a temporary package, where each leads to one of two files by one condition. */
async function probe(resolver: ResolveContext, names: string[]): Promise<(boolean | undefined)[]> {
  const folder = slash(mkdtempSync(child(tmpdir(), 'modweave-conditions-')))
  try {
    const imports = Object.fromEntries(
      names.map((name, at) => [
        `#modweave-condition-${at}`,
        { [name]: './on.js', default: './off.js' },
      ]),
    )
    writeFileSync(child(folder, 'package.json'), JSON.stringify({ imports }))
    for (const name of ['on.js', 'off.js']) writeFileSync(child(folder, name), '')
    return await Promise.all(
      Object.keys(imports).map(async (specifier) => {
        const resolved = await resolveWithoutLoading(
          resolver,
          specifier,
          child(folder, 'off.js'),
        ).catch(() => undefined)
        const [, answer] = /[\\/](on|off)\.js$/.exec(resolved?.id ?? '') ?? []
        return answer === undefined ? undefined : answer === 'on'
      }),
    )
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
