import { standaloneHost, type Host } from '../base/host.js'
import { dirname, splitQuery } from '../files/paths.js'
import { findFile } from './locate.js'
import { enclosingPackage } from './packages.js'
import type { Resolver } from './resolver.js'

/** The host for a file that Node runs as it is. Patterns that start with `/` start at its package. */
export function hostWithoutBundler(file: string, resolver: Resolver): Host {
  return {
    ...standaloneHost((warning) => process.emitWarning(warning)),
    root: enclosingPackage(dirname(file))?.folder,
    conditions: ['import', ...resolver.conditions],
    resolve(specifier, importer, kind) {
      const [path, query] = splitQuery(specifier)
      const whole = query ? undefined : findFile(specifier, importer, resolver, kind)
      const id = whole ?? (query ? findFile(path, importer, resolver, kind) : undefined)
      return id === undefined ? undefined : { id: id + query, external: /^node:|\.node$/.test(id) }
    },
  }
}
