// The public types. Users' compilers read this file, so it imports nothing.

/** What a barrel's marker line can say. */
export interface BarrelSettings {
  /** `named`: every export by name. `namespace`: one namespace per module. `star`: `export *`. */
  style?: 'named' | 'namespace' | 'star'
  /** Globs below the folder. Only the modules that match are exported. */
  include?: string[]
  /** Globs below the folder. The modules that match are left out. */
  exclude?: string[]
  /** How specifiers end. By default, as the nearest tsconfig needs. */
  extension?: 'js' | 'ts' | 'none'
  /** Default exports are named after their `file`, with a capital in JSX files (`pascal`), or left out. */
  defaults?: 'file' | 'pascal' | 'none'
  /** What becomes of exports that are marked `@internal`. @default 'omit' */
  internal?: 'omit' | 'keep'
  /** Each subfolder gets an index too, also one that is made later. */
  recursive?: boolean
}

export interface BarrelOptions extends BarrelSettings {
  /** Where `folders` start, and where marked indexes are searched. @default the working directory */
  root?: string
  /** The folders to give an index. A file means the marked indexes above it. Without any, every marked index below `root` is updated. */
  folders?: string[]
  /** Put markers into hand-written indexes, keeping exactly their public names. */
  adopt?: boolean
  /** Write nothing, and only tell what would change. */
  check?: boolean
}

export interface BarrelResult {
  file: string
  /** With `check`, what a real run would do. */
  status: 'created' | 'updated' | 'unchanged'
}
