/** What Node's `module` has for a file, and a bundler's lacks. */
export default function modulePlace(require: NodeJS.Require, filename: string) {
  const own = (require('module') as typeof import('node:module')).createRequire(filename)
  const path = (require('path') as typeof import('node:path')).dirname(filename)
  return { filename, path, paths: own.resolve.paths('_'), require: own }
}
