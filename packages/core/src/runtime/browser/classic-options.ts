/** A module worker cannot start from a `blob:` URL on a `file:` page, so every worker is a classic one. */
export default function classicOptions(options?: string | WorkerOptions): string | WorkerOptions {
  return typeof options === 'string'
    ? options
    : Object.assign({}, options, { type: 'classic' as const })
}
