/** The map's value for a key, made and kept if there is none yet. */
export function memo<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  let value = map.get(key)
  if (value === undefined && !map.has(key)) map.set(key, (value = make()))
  return value!
}
