// Beside `vite/client`, Vite's type for `import.meta.glob` wins. This adds our overloads after its own.
export {}

// @ts-ignore Vite need not be installed.
declare module 'vite/types/importGlob.d.ts' {
  interface ImportGlobFunction extends Modweave.Glob {}
}
