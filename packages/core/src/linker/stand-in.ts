/**
 * A value as a module. With `{ query }` in the place of `./db.js`:
 *
 *     import { query } from './db.js' // the property
 *     import db from './db.js'        // the object, unless it has a property `default`
 */
export function standInFor(value: unknown): Record<string, unknown> {
  const object = Object(value) as Record<string, unknown>
  return 'default' in object ? object : { __proto__: object, default: value }
}
