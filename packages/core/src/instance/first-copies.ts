import type { Context } from '../base/host.js'
import type { MaybePromise } from '../base/task.js'
import { splitQuery } from '../files/paths.js'
import type { Edited } from '../syntax/edits.js'
import { Registry, type Instance } from './registry.js'
import { COPY } from './syntax.js'

interface First {
  instance: Instance
  code: string
  /** A promise while its imports are being resolved. Nothing where that failed. */
  outcome: MaybePromise<Recalled | undefined>
}

export interface Recalled {
  edited: Edited | undefined
}

/**
 * Without `share` or `replace`, the copies of a file differ only in their instance's key. So a build
 * redirects the first, and makes the others from its text.
 */
export class FirstCopies {
  readonly #byFile = new Map<string, First>()

  add(
    id: string,
    instance: Instance,
    code: string,
    edited: MaybePromise<Edited | undefined>,
  ): void {
    const [file] = splitQuery(id)
    if (instance.named.length > 0 || code.includes(instance.key) || this.#byFile.has(file)) return
    const first: First = { instance, code, outcome: undefined }
    const keep = (value: Edited | undefined): Recalled => (first.outcome = { edited: value })
    first.outcome =
      edited instanceof Promise
        ? edited.then(keep, () => (first.outcome = undefined))
        : keep(edited)
    this.#byFile.set(file, first)
  }

  recall(id: string, instance: Instance, code: string): MaybePromise<Recalled | undefined> {
    const first = this.#byFile.get(splitQuery(id)[0])
    if (first?.code !== code || instance.named.length > 0 || instance.copy !== first.instance.copy)
      return undefined
    const { outcome } = first
    if (outcome instanceof Promise) return outcome.then(() => this.recall(id, instance, code))
    if (!outcome?.edited) return outcome
    // Keys differ in length, which would move what a source map points to.
    const { code: text, map } = outcome.edited
    if (map !== null) return undefined
    return { edited: { code: text.replaceAll(first.instance.key, instance.key), map } }
  }
}

/** The edits of a copy, where an earlier copy of its file tells them. */
export function recallCopy(
  code: string,
  id: string,
  state: Context['state'],
): MaybePromise<Recalled | undefined> {
  const instance = state(Registry).get(COPY.exec(id)![1]!)
  return instance && state(FirstCopies).recall(id, instance, code)
}
