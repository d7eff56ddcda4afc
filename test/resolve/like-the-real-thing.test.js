import { join, relative } from 'node:path'
import { expect, test } from 'vitest'
import { Resolver } from '../../packages/core/src/resolve/resolver.ts'
import { inFolder } from '../support/module-graphs.js'
import { createProject, node, tsc } from '../support/project.js'
import { random } from '../support/random.js'

const SEEDS = Array.from({ length: Number(process.env.PACKAGES ?? 60) }, (_, seed) => seed)
const filesNamed = (names, text = '') => Object.fromEntries(names.map((name) => [name, text]))

/** A target of `exports` or `imports`: a path, or conditions nested in a random order. */
function randomTarget(dice, conditions, path, depth = 0) {
  if (depth === 2 || dice.chance(0.3)) return dice.chance(0.06) ? null : path()
  const keys = [
    ...dice.times(1, 3, () => dice.pick(conditions)),
    ...dice.times(0, 1, () => 'default'),
  ]
  return Object.fromEntries(
    keys.map((key) => [key, randomTarget(dice, conditions, path, depth + 1)]),
  )
}

function randomPackage(dice, name, conditions, extensions, fields) {
  const stems = ['index', 'a', 'b', 'sub', 'sub/index', 'lib/a', 'lib/b']
  const files = stems.flatMap((stem) => dice.times(1, 3, () => stem + dice.pick(extensions)))
  const file = () => `./${dice.pick(files)}`
  const target = (path) => randomTarget(dice, conditions, path)
  const type = dice.pick(['module', undefined])
  // Node has deprecated a `main` without its extension in a package of ES modules.
  const short = type ? undefined : './lib/a'
  const manifest = {
    name,
    type,
    ...Object.fromEntries(fields.map((field) => [field, dice.pick([file(), short, undefined])])),
    exports: dice.chance(0.6)
      ? { '.': target(file), './sub': target(file), './lib/*': target(() => './lib/*.js') }
      : undefined,
  }
  return {
    files: inFolder(`node_modules/${name}`, { ...filesNamed(files), 'package.json': manifest }),
    specifiers: ['', '/sub', '/lib/a', '/a.js'].map((subpath) => name + subpath),
  }
}

test.each([[[]], [['development']]])(
  'it finds what Node finds, with the conditions %j',
  async (extra) => {
    const conditions = [
      'node',
      'import',
      'require',
      'module-sync',
      'development',
      'browser',
      'types',
    ]
    const extensions = ['.js', '.json', '.mjs', '.cjs', '.ts']
    const cases = SEEDS.map((seed) => {
      const dice = random(seed)
      const { files, specifiers } = randomPackage(dice, `p${seed}`, conditions, extensions, [
        'main',
        'module',
      ])
      const own = ['a', 'b', 'b/index'].flatMap((stem) =>
        dice.times(1, 3, () => stem + dice.pick(extensions)),
      )
      const imports = { '#db': randomTarget(dice, conditions, () => `./${dice.pick(own)}`) }
      return {
        files: {
          ...files,
          ...inFolder(`s${seed}`, { ...filesNamed(own), 'package.json': { imports } }),
        },
        specifiers: [...specifiers, './a', './a.js', './b', './b/', '#db', 'fs'],
      }
    })
    const project = createProject({
      ...Object.assign({}, ...cases.map(({ files }) => files)),
      'main.js': `import { existsSync, statSync } from 'node:fs'; import { createRequire } from 'node:module'; import { fileURLToPath, pathToFileURL } from 'node:url'
      const orNull = (find) => { try { const id = find(); return /^(node:)?fs$/.test(id) ? 'node:fs' : statSync(id).isFile() ? id : null } catch { return null } }
      const path = (url) => url.startsWith('file:') ? fileURLToPath(url) : url
      console.log(JSON.stringify(${JSON.stringify(cases.map(({ specifiers }) => specifiers))}.map((specifiers, seed) => {
        const from = new URL('s' + seed + '/from.js', import.meta.url)
        return specifiers.map((each) => ({ import: orNull(() => path(import.meta.resolve(each, from))), require: orNull(() => createRequire(from).resolve(each)) }))
      })))`,
    })
    const flags = [
      '--experimental-import-meta-resolve',
      ...extra.map((each) => `--conditions=${each}`),
    ]
    const answers = JSON.parse((await node([...flags, project.path('main.js')])).stdout)

    const resolver = new Resolver(extra)
    const rows = SEEDS.flatMap((seed) =>
      cases[seed].specifiers.flatMap((specifier, at) =>
        Object.entries(answers[seed][at]).map(([kind, theirs]) => {
          const ours = resolver.resolve(specifier, project.path(`s${seed}/from.js`), kind)
          return { seed, specifier, kind, theirs, ours }
        }),
      ),
    )
    expect(rows.filter(({ theirs }) => theirs).length).toBeGreaterThan(rows.length / 3)
    // Where Node finds nothing, a source or a name without its extension may still be found.
    expect(rows.filter(({ theirs, ours }) => theirs && ours !== theirs)).toEqual([])
  },
)

test.each([0, 1, 2, 3, 4, 5])('it finds what tsc finds, under tsconfig %i', async (number) => {
  const conditions = ['types', 'node', 'import', 'require', 'source', 'browser']
  const extensions = ['.d.ts', '.d.ts', '.js', '.d.mts', '.mjs', '.ios.d.ts']
  const compilerOptions = {
    module: number % 2 ? 'nodenext' : 'preserve',
    customConditions: number % 3 === 1 ? ['source'] : undefined,
    moduleSuffixes: number > 3 ? ['.ios', ''] : undefined,
    paths: { '~/*': ['./gone/*', './*'] },
    types: [],
    noLib: true,
  }
  const seeds = SEEDS.slice(0, SEEDS.length / 2)
  const cases = seeds.flatMap((seed) => {
    const dice = random(seed * 6 + number)
    const { files, specifiers } = randomPackage(dice, `p${seed}`, conditions, extensions, [
      'main',
      'types',
    ])
    const own = ['a', 'b/index'].flatMap((stem) =>
      dice.times(
        1,
        3,
        () => `own${seed}/${stem}${dice.pick(['.ts', '.tsx', '.d.ts', '.js', '.ios.ts'])}`,
      ),
    )
    const typesPackage = dice.chance(0.3) ? [`node_modules/@types/p${seed}/index.d.ts`] : []
    const all = [...specifiers, `./own${seed}/a.js`, `./own${seed}/b`, `~/own${seed}/a.js`]
    return all.map((specifier, at) => ({
      specifier,
      importer: `from-${seed}-${at}${dice.pick(['.ts', '.mts', '.cts'])}`,
      files: { ...files, ...filesNamed([...own, ...typesPackage]) },
    }))
  })
  const project = createProject({
    ...Object.assign({}, ...cases.map(({ files }) => files)),
    ...Object.fromEntries(
      cases.map(({ importer, specifier }) => [importer, `import * as all from '${specifier}'`]),
    ),
    'tsconfig.json': {
      compilerOptions: { ...compilerOptions, jsx: 'preserve' },
      include: ['from-*'],
    },
  })
  // With the reason for each file, the list says which import led to it.
  const theirs = new Map()
  let listed
  for (const line of (await tsc(project, '--listFilesOnly', '--explainFiles')).split('\n')) {
    if (!line.startsWith(' ')) listed = line.trim()
    const importer = /Imported via .* from file '(.*?)'/.exec(line)?.[1]
    if (importer) theirs.set(importer, relative(project.root, join(project.root, listed)))
  }

  const resolver = new Resolver()
  const rows = cases.map(({ specifier, importer }) => {
    const found = resolver.resolve(specifier, project.path(importer), 'types')
    return {
      specifier,
      importer,
      theirs: theirs.get(importer),
      ours: found && relative(project.root, found),
    }
  })
  expect(theirs.size).toBeGreaterThan(rows.length / 3)
  expect(rows.filter((row) => row.theirs && row.ours !== row.theirs)).toEqual([])
})
