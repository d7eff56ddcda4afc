import type { Node } from 'oxc-parser'
import type { Context } from '../../base/host.js'
import type { Task } from '../../base/task.js'
import { isInstalled } from '../../resolve/packages.js'
import { stringOf } from '../../syntax/literal.js'
import type { SourceModule } from '../../syntax/source-module.js'
import type { SingleFileOptions } from '../api.js'
import { packageNamesIn } from '../embed/wanted.js'
import { isEmbeddedCommand, replaceByLauncher } from '../node/launcher.js'
import { findLiveImports, readLive } from './live-bindings.js'
import { REAL } from './loads.js'
import { markMainChecks } from './main-checks.js'
import { Marker } from './marker.js'
import { completeModuleObject } from './module-object.js'
import { markWholeMeta } from './own-place.js'
import { findPathUses } from './path-uses.js'
import { markPaths } from './paths.js'
import { markParentPlace, markProjectFolder } from './program-place.js'
import { markRequireHooks } from './require-hooks.js'
import { markRequires } from './requires.js'
import { markResolves } from './resolves.js'
import { markLink, markUrlArguments } from './urls.js'

/** Marks the files that a module reaches by URL, by path or by a `require` that bundlers do not follow. */
export function* markReferences(
  module: SourceModule,
  context: Context,
  options: SingleFileOptions,
): Task<void> {
  if (isEmbeddedCommand(module, options, context.root))
    return replaceByLauncher(module, context.root)
  const liveImports = findLiveImports(module, packageNamesIn(options, context.root), context)
  const marker = new Marker(module, context, options)
  const { handled, locations } = marker
  const nodes = locations.scopes.nodes.filter(mayLoad)
  for (const node of nodes) {
    const argument =
      node.type === 'ImportExpression'
        ? node.source
        : 'arguments' in node
          ? node.arguments[0]
          : undefined
    const start = 'callee' in node ? node.callee.end - 1 : node.start
    // The comment is about this call only, and not about a callback that holds one.
    if (
      !argument ||
      argument.type.includes('Function') ||
      !module.isIgnored({ start, end: argument.end })
    )
      continue
    const name = 'callee' in node ? locations.calleeOf(node.callee).name : undefined
    if (/^(?:fetch|register|importScripts|(?:Shared)?Worker)$/.test(name ?? ''))
      markLink(marker, argument, 'ignored')
    // Rollup's CommonJS plugin would put a function that throws in its place.
    if (
      'callee' in node &&
      locations.isGlobal(node.callee, 'require') &&
      stringOf(argument) === undefined
    )
      marker.prefer(node.callee, { ...REAL, isLookedAt: true })
    // A package hides its own worker from bundlers in this way, and counts on its files being there.
    if (node.type !== 'ImportExpression' || !isInstalled(module.file, context.root))
      handled.add(node)
  }

  for (const node of nodes)
    if (node.type === 'CallExpression' || node.type === 'NewExpression')
      yield* markUrlArguments(marker, node)
  if (!context.host.isForBrowser) {
    readLive(marker, liveImports)
    markMainChecks(marker)
    markProjectFolder(marker)
    markParentPlace(marker)
    markRequireHooks(marker)
    const loadsUnknown = yield* markRequires(marker, nodes)
    markResolves(marker, nodes, loadsUnknown)
    markWholeMeta(marker)
  }
  yield* markPaths(
    marker,
    findPathUses(locations, (node) => handled.has(node) || module.wasEdited(node)),
  )
  if (!context.host.isForBrowser) completeModuleObject(marker)
}

function mayLoad(node: Node): boolean {
  if (node.type === 'Identifier') return node.name === 'require'
  if (node.type === 'CallExpression' || node.type === 'NewExpression')
    return node.arguments.length > 0
  return 'source' in node && Boolean(node.source)
}
