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
}

export interface BarrelOptions extends BarrelSettings {
  /** Where `folders` start, and where marked indexes are searched. @default the working directory */
  root?: string
  /** The folders to give an index. Without any, every marked index below `root` is updated. */
  folders?: string[]
  /** Give each subfolder an index too. */
  recursive?: boolean
  /** Write nothing, and only tell what would change. */
  check?: boolean
}

export interface BarrelResult {
  file: string
  /** With `check`, what a real run would do. */
  status: 'created' | 'updated' | 'unchanged'
}
