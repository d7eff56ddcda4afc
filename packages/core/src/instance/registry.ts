import { isBuiltin } from 'node:module'
import { describePlace, ModweaveError, type Place } from '../base/errors.js'
import { sha256 } from '../base/hash.js'
import type { Host, ImportKind, Resolved } from '../base/host.js'
import { memo } from '../base/memo.js'
import { show } from '../base/settings.js'
import { memoTask, wait, type MaybePromise, type Task } from '../base/task.js'
import { stat } from '../files/disk.js'
import { dirname, isAbsolute, relative, slash } from '../files/paths.js'
import { Reach, type CopyScope } from './policy.js'

/** A module that a `share` or a `replace` names. */
export interface Named {
  specifier: string
  place: Place
  /** Its id; two where `import` and `require` lead to different files. */
  ids: string[]
  standIn?: Resolved
  /** A factory's caller may give a stand-in for it. */
  isReplaceable?: boolean
  isImported?: boolean
}

export interface Instance {
  name: string
  copy: CopyScope
  named: Named[]
  /** Its copies are definitions, from which a factory makes instances at run time. */
  isFactory?: boolean
  /** Stands for the name and the settings, in any checkout. An edit to the settings gives new copies. */
  key: string
}

interface Declaration {
  key: string
  place: Place
  version: number | undefined
}

/** The instances of one build or dev server. */
export class Registry {
  readonly reach = new Reach()
  readonly #byKey = new Map<string, Instance>()
  readonly #declarations = new Map<string, Declaration[]>()
  readonly #resolved = new Map<string, MaybePromise<Resolved | undefined>>()

  /** That of the first import, since in Node each package has its own. */
  #root: string | undefined

  /** Registers what one import says of an instance, which must be what all others say. */
  declare(given: Omit<Instance, 'key'>, place: Place, root: string): Instance {
    const { name, copy, named } = given
    const portable = (id = ''): string =>
      isAbsolute(id) ? relative((this.#root ??= root), id) : id
    const settings = [
      ...new Set(named.map(({ ids, standIn }) => `${portable(ids[0])}>${portable(standIn?.id)}`)),
    ].sort()
    const hash = sha256([JSON.stringify([name, copy, settings])], 'hex')
    const key = `${given.isFactory ? '_' : name.replaceAll(/[^a-z\d]/gi, '').slice(0, 24)}-${hash.slice(0, 10)}`

    // What a file said before its last edit no longer counts.
    const versionOf = ({ file }: Place): number | undefined => stat(file)?.mtimeMs
    const [others, same] = [false, true].map((isSame) =>
      (this.#declarations.get(name) ?? []).filter((each) => (each.key === key) === isSame),
    ) as [Declaration[], Declaration[]]
    const other = others.find((each) => each.version === versionOf(each.place))
    if (other) {
      throw new ModweaveError('INSTANCE_MISMATCH', {
        reason: `The instance ${show(name)} has other settings here than at ${describePlace(other.place)}.`,
        hint: 'Repeat the same copy, share and replace at every import of it, or give one of them another name.',
        value: name,
        place,
      })
    }
    this.#declarations.set(name, [...same, { key, place, version: versionOf(place) }])
    return memo(this.#byKey, key, () => ({ ...given, key }))
  }

  get(key: string): Instance | undefined {
    return this.#byKey.get(key)
  }

  /** Each copy of a file asks the same, so a build asks the bundler once. */
  *resolve(
    specifier: string,
    importer: string,
    kind: ImportKind,
    host: Host,
  ): Task<Resolved | undefined> {
    const key = `${kind}\0${dirname(importer)}\0${specifier}`
    const ask = () => wait(host.resolve(specifier, importer, kind))
    const resolved = yield* host.isServing ? ask() : memoTask(this.#resolved, key, ask)
    if ((!resolved || resolved.external) && isBuiltin(specifier))
      return { id: specifier.replace(/^(?:node:)?/, 'node:'), external: true }
    return resolved && { ...resolved, id: slash(resolved.id) }
  }

  /** At the end of a build. */
  warnOfUnusedSettings(host: Host): void {
    for (const { name, named, isFactory } of this.#byKey.values()) {
      for (const { specifier, place, standIn, isReplaceable } of named.filter(
        ({ isImported }) => !isImported,
      )) {
        host.warn(
          new ModweaveError('UNUSED_SETTING', {
            reason: `No copy in ${isFactory ? 'this factory' : `the instance ${show(name)}`} imports ${show(specifier)}, so its ${standIn || isReplaceable ? 'replacement' : 'share'} does nothing.`,
            hint: "Remove it. If another package imports it, that one is copied only with copy: 'all'.",
            value: specifier,
            place,
          }),
        )
      }
    }
  }
}
