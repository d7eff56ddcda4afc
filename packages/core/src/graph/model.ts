import type { ModweaveError } from '../base/errors.js'

export interface Edge {
  specifier: string
  /** The module that it leads to. */
  id: string
  kind: 'static' | 'dynamic' | 'type' | 'require' | 'glob'
  /** `*` stands for a namespace or a star. */
  names: string[]
  /** It is followed later, if at all: an `import()`, a lazy glob, or a `require` in a function. */
  isLazy: boolean
  /** Where it stands, if it leads nowhere. */
  position?: { line: number; column: number }
}

export interface GraphNode {
  /** An absolute path; `node:…` for a built-in; for a package that is not installed, its specifier. */
  id: string
  kind: 'own' | 'package' | 'builtin' | 'missing'
  imports: Edge[]
  /** Such as `react@19.0.0`. */
  package?: string
  /** Why its imports could not be read, or not all of them. */
  error?: ModweaveError
  isAsync?: boolean
}

export interface Graph {
  entries: string[]
  /** In the order in which a walk from the entries meets them. */
  nodes: Map<string, GraphNode>
}
