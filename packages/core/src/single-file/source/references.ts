import type { Node } from 'oxc-parser'
import type { Context } from '../../base/host.js'
import type { Task } from '../../base/task.js'
import { stringOf } from '../../syntax/literal.js'
import { walk } from '../../syntax/parse.js'
import type { SourceModule } from '../../syntax/source-module.js'
import type { SingleFileOptions } from '../api.js'
import { Marker } from './marker.js'
import { findPathUses, isMarked } from './path-uses.js'
import { markPaths } from './paths.js'
import { markRequires } from './requires.js'
import { markLink, markUrlArguments } from './urls.js'

/** Marks the files that a module reaches by URL, by path or by a `require` that bundlers do not follow. */
export function* markReferences(
  module: SourceModule,
  context: Context,
  options: SingleFileOptions,
): Task<void> {
  const marker = new Marker(module, context, options)
  const { handled, locations } = marker
  const nodes: Node[] = []
  walk(module.program, (node) => {
    if (module.wasEdited(node) || isMarked(node)) handled.add(node)
    if (
      node.type === 'CallExpression' ||
      node.type === 'NewExpression' ||
      node.type === 'ImportExpression'
    ) {
      const first = node.type === 'ImportExpression' ? node.source : node.arguments[0]
      const start = node.type === 'ImportExpression' ? node.start : node.callee.end - 1
      // The comment is about this call only, and not about a callback that holds one.
      if (
        first &&
        !first.type.includes('Function') &&
        module.isIgnored({ start, end: first.end })
      ) {
        const takesUrl =
          node.type !== 'ImportExpression' &&
          /^(?:fetch|register|importScripts|(?:Shared)?Worker)$/.test(
            locations.calleeOf(node.callee).name ?? '',
          )
        if (takesUrl && stringOf(first) !== undefined) markLink(marker, first, 'ignored')
        handled.add(node)
      }
    }
    if (
      !handled.has(node) &&
      /^(?:Call|New|Import)Expression$|^(?:Import|Export\w+)Declaration$|^Identifier$/.test(
        node.type,
      )
    )
      nodes.push(node)
    return !handled.has(node)
  })

  for (const node of nodes)
    if (node.type === 'CallExpression' || node.type === 'NewExpression')
      yield* markUrlArguments(marker, node)
  if (!context.host.isForBrowser) yield* markRequires(marker, nodes)
  yield* markPaths(
    marker,
    findPathUses(module, locations, (node) => handled.has(node)),
  )
}
