/// <reference path="./vite.d.ts" />

declare namespace Modweave {
  interface QueryTypes {
    raw: string
    url: string
  }

  interface GlobOptions<Eager extends boolean = boolean, As extends string = string> {
    /** Import the files before this module runs, instead of giving a function for each. */
    eager?: Eager
    /** Take this one export of each file. */
    import?: string
    /** Added to each file's specifier, such as `'?raw'` or `'?url'`. */
    query?: string | Record<string, string | number | boolean>
    /** The folder that relative patterns and the keys start from. */
    base?: string
    /** Also search hidden folders and `node_modules`. */
    exhaustive?: boolean
    /** @default true */
    caseSensitive?: boolean
    /**
     * `'name'` gives keys such as `admin/users` for `./pages/admin/users.tsx`.
     *
     * @default 'path'
     */
    keys?: 'path' | 'name'
    /** @deprecated Write `query: '?raw', import: 'default'` for `as: 'raw'`. */
    as?: As
  }

  type Patterns = string | string[]
  type Modules<Eager, Module> = Record<
    string,
    [Eager] extends [true] ? Module : () => Promise<Module>
  >
  type TextOptions = { query: `?${keyof QueryTypes}` | keyof QueryTypes; import: 'default' }

  interface Glob {
    <Eager extends boolean = false>(
      patterns: Patterns,
      options: GlobOptions<Eager> & (TextOptions | { as: keyof QueryTypes }),
    ): Modules<Eager, string>
    <Module = unknown>(patterns: Patterns, options?: GlobOptions<false>): Modules<false, Module>
    <Module = unknown>(patterns: Patterns, options: GlobOptions<true>): Modules<true, Module>
  }

  interface Meta {
    /** Imports every file that matches. The patterns and options must be literals. */
    glob: Glob
  }
}

// Inherited, because declaring `glob` here would clash with the one in `vite/client`.
interface ImportMeta extends Modweave.Meta {}

declare module '*?raw' {
  const text: string
  // @ts-ignore `vite/client` declares this module too, and two default exports would clash.
  export = text
}

declare module '*?url' {
  const url: string
  // @ts-ignore As above.
  export = url
}
