import type { Node, Span } from 'oxc-parser'
import { ModweaveError } from '../base/errors.js'
import * as is from '../base/settings.js'
import { nameOf } from '../syntax/bindings.js'
import { keyOf, readLiteral, stringOf } from '../syntax/literal.js'
import { walk, withoutTypes } from '../syntax/parse.js'
import type { SourceModule } from '../syntax/source-module.js'
import { COPY_RULE, type CopyScope } from './policy.js'

/** A specifier in a setting. */
export interface Written {
  specifier: string
  node: Span
}

/** An import, a re-export or an `import()` that asks for an instance. */
export interface InstanceImport {
  source: Written
  name: string
  copy: CopyScope
  share: Written[]
  replace: [original: Written, standIn: Written][]
  /** Our attributes, to take out. */
  ours: Span[]
  /** What to take out instead where no other attribute is left. */
  clause: Span | undefined
}

interface Attribute {
  name: string
  value: Node
  node: Node
}

const RULES: is.Rules<{
  instance: string
  copy: CopyScope
  share: string
  'replace:<specifier>': string
}> = {
  instance: {
    expected: 'a name',
    accepts: (value): value is string => typeof value === 'string' && value !== '',
  },
  copy: COPY_RULE,
  share: is.string,
  'replace:<specifier>': is.string,
}

const isOurs = (name: string): boolean => /^(?:instance|copy|share|replace:.*)$/s.test(name)
/** The attributes that the language and TypeScript define. */
const isStandard = (name: string): boolean => name === 'type' || name === 'resolution-mode'

export function findInstanceImports(module: SourceModule): InstanceImport[] {
  const found: InstanceImport[] = []
  walk(module.program, (node) => {
    const { attributes, clause } = attributesOf(node, module)
    if ('source' in node && node.source && attributes.some(({ name }) => isOurs(name))) {
      found.push(read(module, node.source, attributes, clause))
    }
  })
  return found
}

function attributesOf(
  node: Node,
  { code }: SourceModule,
): { attributes: Attribute[]; clause?: Span } {
  if ('attributes' in node && 'source' in node && node.source) {
    const attributes = node.attributes.map((each) => ({
      name: nameOf(each.key),
      value: each.value,
      node: each,
    }))
    return {
      attributes,
      clause: { start: node.source.end, end: node.end - Number(code[node.end - 1] === ';') },
    }
  }
  if (node.type !== 'ImportExpression' || !node.options) return { attributes: [] }
  const options = propertiesOf(node.options)
  const inner = options.find(({ name }) => name === 'with' || name === 'assert')
  const clause = options.length === 1 ? { start: node.source.end, end: node.end - 1 } : undefined
  return { attributes: inner ? propertiesOf(inner.value) : [], clause }
}

function propertiesOf(wrapped: Node): Attribute[] {
  const object = withoutTypes(wrapped)
  return (object.type === 'ObjectExpression' ? object.properties : []).map((node) =>
    node.type === 'Property'
      ? { name: keyOf(node) ?? '', value: node.value, node }
      : { name: '', value: node, node },
  )
}

function read(
  module: SourceModule,
  source: Node,
  attributes: Attribute[],
  clause: Span | undefined,
): InstanceImport {
  const hint =
    'Write it as a string. For instances that are made at run time, use factory from modweave/runtime.'
  const ours = attributes.filter(({ name }) => !isStandard(name))
  const values = new Map<string, Written>()
  for (const { name, value, node } of ours) {
    const given = readLiteral(module, name === '' ? node : value, hint)
    const rule = name.startsWith('replace:') ? 'replace:<specifier>' : name
    is.checkSettings({ [rule]: given }, RULES, 'instance setting', () => module.placeOf(node))
    values.set(name, { specifier: given as string, node })
  }

  const name = values.get('instance')?.specifier
  if (name === undefined) {
    throw new ModweaveError('INVALID_OPTION', {
      reason: `The setting ${is.show(ours[0]!.name)} belongs to an instance, and this import names none.`,
      hint: "Add instance: 'a name' beside it.",
      value: ours[0]!.name,
      place: module.placeOf(ours[0]!.node),
    })
  }
  const shared = values.get('share')
  return {
    source: {
      specifier: stringOf(source) ?? String(readLiteral(module, source, hint)),
      node: source,
    },
    name,
    copy: (values.get('copy')?.specifier ?? 'package') as CopyScope,
    share: (shared?.specifier.split(',') ?? []).flatMap((each) =>
      each.trim() ? { specifier: each.trim(), node: shared!.node } : [],
    ),
    replace: [...values]
      .filter(([key]) => key.startsWith('replace:'))
      .map(([key, standIn]) => [
        { specifier: key.slice('replace:'.length), node: standIn.node },
        standIn,
      ]),
    ours: ours.map(({ node }) => node),
    clause: ours.length === attributes.length ? clause : undefined,
  }
}
