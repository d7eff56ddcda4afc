/** Gives ES output the `require.main` that its CommonJS entry had. */
export default function setMainModule(filename: string): void {
  const Module = process.getBuiltinModule('module')
  const paths = Module.createRequire(filename).resolve.paths('_')
  const path = process.getBuiltinModule('path').dirname(filename)
  // `require.main` is a copy of this.
  ;(process as { mainModule?: object }).mainModule ??= Object.assign(new Module('.'), {
    filename,
    path,
    paths,
  })
}
