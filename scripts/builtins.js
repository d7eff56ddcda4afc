const IMPORT = /^import (?:(?:\* as )?([\w$]+),? )?(?:(\{.*\}) )?from ("node:.*");$/gm

/**
 * Takes Node's modules from `process.getBuiltinModule`. An `import` of one reads all its exports,
 * and so loads what they stand for, such as streams for `node:fs`. No line moves.
 */
export const builtins = {
  name: 'builtins',
  renderChunk: (code) => ({
    code: code.replaceAll(IMPORT, (_, whole, names, specifier) =>
      [whole, names?.replaceAll(' as ', ': ')]
        .flatMap((target) =>
          target ? `const ${target} = process.getBuiltinModule(${specifier});` : [],
        )
        .join(' '),
    ),
    map: null,
  }),
}
