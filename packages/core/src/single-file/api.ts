export interface SingleFileOptions {
  /** On Rollup, Rolldown and esbuild: a page, from the root, whose scripts are entries. */
  html?: string
  /**
   * Globs from the root, and packages' names: what goes inside although no code names it in full.
   * A package goes in whole, with its dependencies, and runs from its own files.
   */
  embed?: string | readonly string[]
  /**
   * What stays as it is, and is not reported. Each is matched against a URL as it is written, and
   * against a file's path from the root.
   */
  outside?: string | RegExp | readonly (string | RegExp)[]
  /**
   * Fail the build where something stays outside that `outside` does not name.
   *
   * @default false
   */
  strict?: boolean
  /**
   * Store a page's scripts, styles and assets deflated. They unpack themselves.
   *
   * @default false
   */
  compress?: boolean
}
