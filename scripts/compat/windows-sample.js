/**
 * The cases that run under Wine, where the whole suite would take too long: for each test file, the
 * starts of some test names. They need no browser, symbolic link or file watching.
 */
const SAMPLE = {
  'barrel/command': ['one run brings nested barrels up to date'],
  'direct/direct': ['two versions of a package'],
  'factory/factory': ['each call is a new instance'],
  'folder/imports': ['$all has a namespace', 'a real file wins'],
  'folder/types': ['a build writes the types in use'],
  'glob/dynamic-imports': ['by +, through an alias'],
  'glob/queries': ['?raw gives the text'],
  'glob/resolving': ["the bundler's aliases", "a package's exports"],
  'graph/graph': ['JSON has the modules'],
  'instance/copies': [
    'TypeScript with its tsconfig',
    'a package with its state in an inner file (cjs)',
    'a replaced module does not run',
  ],
  'loader/load': ['a specifier is a path', 'TypeScript and JSX follow the tsconfig'],
  'plugin/conditions': ['rolldown: with {},', 'rollup: with nodeResolve({"browser"'],
  'single-file/scripts': ['assets are inside', 'has its CommonJS dependencies'],
}

const escape = (text) => text.replaceAll(/[$()*+.?[\\\]^{|}]/g, '\\$&')

export const WINDOWS_SAMPLE = {
  isSample: true,
  files: Object.keys(SAMPLE).map((name) => `test/${name}.test.js`),
  cases: new RegExp(Object.values(SAMPLE).flat().map(escape).join('|')),
}
