import { isBuiltin } from 'node:module'
import type { Node } from 'oxc-parser'
import { keyOf, stringOf } from '../../syntax/literal.js'
import type { OwnPlace } from '../marks.js'
import type { Locations } from './locations.js'
import type { Marker } from './marker.js'
import { isRead, type PathUse } from './path-uses.js'

/** The expressions through which a value gets into a call's arguments. */
const CARRIES =
  /^(?:Property|SpreadElement|TemplateLiteral|(?:Array|Object|Binary|Conditional|Logical|TS\w+)Expression)$/
const NODES_OWN = /^(?:url|filename|dirname|main|resolve)$/
const STARTS = /worker|thread|pool|^(?:fork|spawn|exec(?:a|File|Sync)|setup(?:Primary|Master))/i

/**
 * What becomes of a module's own path or URL. Nothing where it goes to Node or to a global, which
 * look for no files around it.
 */
export function fateOf(node: Node, locations: Locations): 'started' | 'passed' | undefined {
  const around = [...locations.scopes.selfAndParents(node)].slice(1)
  const end = around.findIndex(({ type }) => !CARRIES.test(type))
  const taker = around[end]!
  if (taker.type === 'VariableDeclarator' && end === 0)
    return taker.id.type === 'Identifier' && taker.id.name === '__filename' ? undefined : 'passed'
  if (taker.type !== 'CallExpression' && taker.type !== 'NewExpression') return 'passed'

  const { name = '', from } = locations.calleeOf(taker.callee)
  // A pool of workers takes its script as `new Pool({ filename })`, whatever its name.
  const [parent] = around
  const isScriptOption =
    taker.type === 'NewExpression' && parent?.type === 'Property' && keyOf(parent) === 'filename'
  // A regular expression has an `exec` too.
  const isExec = name === 'exec' && from !== undefined
  if (STARTS.test(name) || isExec || isScriptOption) return 'started'
  if (from !== undefined) return isBuiltin(from) ? undefined : 'passed'
  return taker.callee.type === 'Identifier' && locations.scopes.bindingOf(taker.callee)
    ? 'passed'
    : undefined
}

/** Marks a module's own path or URL where other code gets it, as in `new Worker(__filename)`. */
export function markOwnPlace(marker: Marker, { node, outer, location }: PathUse): void {
  const fate = fateOf(outer, marker.locations)
  if (fate) markAs(marker, node, outer, location.form, fate === 'started')
}

/** Marks `import.meta` where other code gets all of it, and where a variable does. */
export function markWholeMeta(marker: Marker): void {
  const { locations } = marker
  const { scopes } = locations
  // Such as `env`, which a build's `define` may have put there.
  const readsDefined = (): boolean =>
    locations.sources.some((node) => {
      const read = node.type === 'Identifier' ? [node, scopes.parentOf(node)!] : []
      return read.some((each) => !NODES_OWN.test(locations.propertyOfMeta(each) ?? 'url'))
    })
  function needsWhole(taker: Node): boolean {
    if (taker.type === 'VariableDeclarator') return !readsDefined()
    if (taker.type === 'BinaryExpression') return NODES_OWN.test(stringOf(taker.left) ?? '')
    const call = scopes.parentOf(taker)!
    const isCalled = call.type === 'CallExpression' && call.callee === taker
    return locations.propertyOfMeta(taker) === 'resolve' && !isCalled
  }
  for (const node of new Set(locations.sources)) {
    const parent = scopes.parentOf(node)!
    if (!locations.isMeta(node) || !isRead(node, parent, locations) || marker.isHandled(node))
      continue
    const taker = [...scopes.selfAndParents(parent)].find(
      ({ type }) => !/^TS\w+Expression$/.test(type),
    )!
    const isPassed =
      taker.type === 'VariableDeclarator'
        ? taker.id.type === 'Identifier' && !locations.isFollowed(taker.id)
        : /^(?:Property|SpreadElement|ReturnStatement|ExportDefaultDeclaration|(?:Array|ArrowFunction|Assignment|Call|New)Expression)$/.test(
            taker.type,
          )
    if (isPassed && fateOf(node, locations)) markAs(marker, node, node, 'meta', false)
    // In CommonJS, bundlers replace `import.meta.url`, and may leave nothing of the whole.
    else if (node.type === 'MetaProperty' && needsWhole(taker))
      marker.prefer(node, { kind: 'meta' })
  }
}

function markAs(
  marker: Marker,
  node: Node,
  outer: Node,
  form: OwnPlace['form'],
  isStarted: boolean,
): void {
  const { module, context, locations } = marker
  if (context.host.isForBrowser) return
  const written = module.excerpt(outer)
  const call = locations.scopes.parentOf(outer)!
  const { name = '' } = call.type === 'CallExpression' ? locations.calleeOf(call.callee) : {}
  const findsManifest = /package|pkg|manifest|version/i.test(name) || undefined
  const place = { module: marker.fromRoot(module.file), form, written, isStarted, findsManifest }
  marker.prefer(node, { kind: 'own-place', ...place }, outer)
}
