import type { Node, PropertyKey } from 'oxc-parser'
import { ModweaveError } from '../base/errors.js'
import { checkSettings, type Rules } from '../base/settings.js'
import { withoutTypes } from './parse.js'
import type { SourceModule } from './source-module.js'

/** The text of a string literal, or of a template without variables. */
export function stringOf(node: Node): string | undefined {
  const bare = withoutTypes(node)
  if (bare.type === 'Literal' && typeof bare.value === 'string') return bare.value
  if (bare.type === 'TemplateLiteral' && bare.expressions.length === 0) {
    return bare.quasis[0]?.value.cooked ?? undefined
  }
  return undefined
}

const ESCAPE = /\\(?:x(\w{2})|u\{(\w+)\}|u(\w{4})|(?:\r\n?|[\n\u2028\u2029])|([^]))|\r\n?/g
const CONTROLS: Record<string, string> = {
  0: '\0',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
}

/** The value of what stands between the quotes of a valid string, or of a template without variables. */
export function unescapeString(text: string): string {
  return text.replaceAll(
    ESCAPE,
    (all, byte?: string, point?: string, unit?: string, other: string = '') => {
      const hex = byte ?? point ?? unit
      if (hex) return String.fromCodePoint(Number.parseInt(hex, 16))
      return all.startsWith('\r') ? '\n' : (CONTROLS[other] ?? other)
    },
  )
}

export function keyOf({
  key,
  computed,
}: {
  key: PropertyKey
  computed: boolean
}): string | undefined {
  if (key.type === 'Identifier' && !computed) return key.name
  return key.type === 'Literal' ? String(key.value) : stringOf(key)
}

/**
 * The value of an expression that is written out in full. Nothing is run.
 *
 * @param hint What to write instead of a part that is only known at run time.
 */
export function readLiteral(module: SourceModule, node: Node, hint: string): unknown {
  const refuse = (part: Node): never => {
    throw new ModweaveError('NOT_LITERAL', {
      reason: `${module.excerpt(part)} is only known at run time, and this is read during the build.`,
      hint,
      value: module.textOf(part),
      place: module.placeOf(part),
    })
  }

  function read(wrapped: Node): unknown {
    const part = withoutTypes(wrapped)
    switch (part.type) {
      case 'Literal':
        return part.value
      case 'Identifier':
        return part.name === 'undefined' ? undefined : refuse(part)
      case 'UnaryExpression': {
        // `!0` is how minifiers write `true`.
        if (part.operator === '!') return !read(part.argument)
        return part.operator === '-' ? -Number(read(part.argument)) : refuse(part)
      }
      case 'ArrayExpression':
        return part.elements.filter((element) => element !== null).map(read)
      case 'ObjectExpression':
        return Object.fromEntries(
          part.properties.map((property) =>
            property.type === 'Property'
              ? [keyOf(property) ?? refuse(property.key), read(property.value)]
              : refuse(property),
          ),
        )
      default:
        return stringOf(part) ?? refuse(part)
    }
  }

  return read(node)
}

/** Reads and checks an object literal of options. An error points at the option that caused it. */
export function readSettings<T extends object>(
  module: SourceModule,
  node: Node,
  rules: Rules<T>,
  subject: string,
): T {
  const given = readLiteral(module, node, `Write each ${subject} out as a literal.`)
  const object = withoutTypes(node)
  const properties = object.type === 'ObjectExpression' ? object.properties : []
  return checkSettings(given, rules, subject, (name) =>
    module.placeOf(
      properties.find((each) => each.type === 'Property' && keyOf(each) === name) ?? node,
    ),
  )
}
