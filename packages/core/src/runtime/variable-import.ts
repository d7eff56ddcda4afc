/** An `import()` that knows only these modules. It is ES5, since Rollup lowers no syntax. */
export default function variableImport(modules: Record<string, () => Promise<unknown>>) {
  return function (path: string): Promise<unknown> {
    return Object.prototype.hasOwnProperty.call(modules, path)
      ? modules[path]!()
      : Promise.reject(new Error('Unknown variable dynamic import: ' + path))
  }
}
