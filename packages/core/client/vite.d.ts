// Beside `vite/client`, Vite's type for `import.meta.glob` wins. This adds `keys` to it.
export {}

// @ts-ignore Vite need not be installed.
declare module 'vite/types/importGlob.d.ts' {
  interface ImportGlobOptions<Eager, AsType, QueryType> {
    keys?: Modweave.GlobOptions['keys']
  }
}
