/** A name that is both, such as a class, counts as a value. */
export type Kind = 'value' | 'type'

/** A name taken from another module. `*` stands for its whole namespace. */
export interface Reference {
  specifier: string
  imported: string
  typeOnly: boolean
}

export type Export = {
  /** Marked `@internal`. */
  internal: boolean
  /** The identifier behind it, where there is one. */
  local: string | undefined
  /** It gives way, without a conflict, to anything else of its name in a folder. */
  isWeak?: boolean
} & ({ kind: Kind } | { from: Reference })

/** A static import or re-export. */
export interface Request {
  specifier: string
  /** The names taken as values; `*` for a namespace or a star. None for a bare import. */
  names: string[]
  typeOnly: boolean
  isStar: boolean
  /** The offset of the specifier in the file. */
  start: number
}

/** What a module imports and exports, as far as its own text tells. */
export interface Shape {
  /** A `script` has no import or export of either kind. */
  format: 'module' | 'commonjs' | 'script'
  exports: Map<string, Export>
  requests: Request[]
  /** It is more than imports, re-exports and types. */
  hasOwnCode: boolean
  /** It starts with `// modweave:ignore`. */
  isIgnored?: boolean
}
