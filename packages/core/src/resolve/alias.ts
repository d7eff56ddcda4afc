import type { Context } from '../base/host.js'
import { wait, type Task } from '../base/task.js'
import { isFolder } from '../files/disk.js'
import { dirname, isAbsolute, isRelative, resolve, slash } from '../files/paths.js'
import { enclosingPackage, findPackage, splitPackageName } from './packages.js'
import { tsconfigTargets } from './tsconfig.js'
import { lazy } from '../base/lazy.js'

const maps = lazy<typeof import('resolve.exports')>('resolve.exports')

const PROBE = 'modweave-probe-'

/** A specifier with its alias applied: a real folder, and the rest as the user wrote it. */
export interface Anchored {
  folder: string
  rest: string
}

export interface AliasTarget extends Anchored {
  /** The bundler gave it, and not a tsconfig or `imports`. */
  isFromBundler: boolean
}

/**
 * Where a bare specifier may lead, best first: by the bundler's aliases, by tsconfig `paths`, and
 * by `#subpath` imports. The specifier need not name a file; it may be a pattern.
 *
 * @param asker The importer that the bundler is told of.
 */
export function* aliasTargets(
  specifier: string,
  importer: string,
  { root, host }: Context,
  asker = importer,
): Task<Iterable<AliasTarget>> {
  const from = dirname(importer)

  function* anchor(
    target: string | undefined,
    base: string,
    isFromBundler = false,
  ): Generator<AliasTarget> {
    if (target === undefined || target === specifier) return
    const [head, rest] = splitAtSharedEnd(slash(target), specifier)
    if (isRelative(head)) {
      yield { folder: resolve(base, head), rest, isFromBundler }
    } else if (isAbsolute(head)) {
      // Vite reads a replacement such as `/src` from the root.
      const fromRoot = resolve(root, `.${head}`)
      yield {
        folder: !isFolder(head) && isFolder(fromRoot) ? fromRoot : resolve(head),
        rest,
        isFromBundler,
      }
    } else {
      const [name, subpath] = splitPackageName(head)
      const found = findPackage(name, from)
      if (found) yield { folder: resolve(found.folder, subpath), rest, isFromBundler }
    }
  }

  // A name that no file has, so that only an alias can answer.
  const probe = specifier.replace(/\/(?=[^/]*$)/, `/${PROBE}`)
  const aliased = (yield* wait(host.expandAlias(probe, asker)))?.replace(PROBE, '')

  // One by one, so that no tsconfig is read where the bundler's alias serves.
  function* targets(): Generator<AliasTarget> {
    yield* anchor(aliased, root, true)
    for (const target of tsconfigTargets(specifier, importer)) yield* anchor(target, root)

    const own = specifier.startsWith('#') ? enclosingPackage(from) : undefined
    if (own?.manifest) {
      const { manifest, folder } = own
      const options = { conditions: host.conditions, unsafe: true }
      for (const target of targetsOrNone(() => maps().imports(manifest, specifier, options))) {
        yield* anchor(target, folder)
      }
    }
  }
  return targets()
}

/** resolve.exports throws where a map has no entry. */
export function targetsOrNone(lookUp: () => readonly string[] | void): readonly string[] {
  try {
    return lookUp() ?? []
  } catch {
    return []
  }
}

/** Tells the alias's own text, which is never a pattern, from what came through from the user. */
function splitAtSharedEnd(target: string, specifier: string): [head: string, rest: string] {
  const parts = target.split('/')
  const written = specifier.split('/').slice(1)
  // The last part is always the user's, though the alias may have added an extension to it.
  let shared = 1
  while (shared < Math.min(written.length, parts.length - 1)) {
    if (parts.at(-shared - 1) !== written.at(-shared - 1)) break
    shared++
  }
  return [`${parts.slice(0, -shared).join('/')}/`, parts.slice(-shared).join('/')]
}
