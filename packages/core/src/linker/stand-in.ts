/**
 * A value as a module: its properties are the named exports, and it is the default export unless it
 * has one. `factory` carries this function's text.
 */
export function standInFor(value: unknown): Record<string, unknown> {
  const object = Object(value) as Record<string, unknown>
  return 'default' in object ? object : { __proto__: object, default: value }
}
