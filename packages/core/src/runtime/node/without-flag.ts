/** An ES module's namespace without the `__esModule` that `require` adds beside a default export. */
export default function withoutFlag(required: Record<string, unknown>): object {
  const namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } }) as object
  for (const name of Object.keys(required))
    if (name !== '__esModule')
      Object.defineProperty(namespace, name, { enumerable: true, get: () => required[name] })
  return Object.seal(namespace)
}
