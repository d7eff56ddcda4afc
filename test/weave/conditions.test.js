import nodeResolve from '@rollup/plugin-node-resolve'
import { rolldown as startRolldown } from 'rolldown'
import { rollup as startRollup } from 'rollup'
import { expect, test } from 'vitest'
import { adapters } from '../support/bundlers.js'
import { createProject, defaultExportOf } from '../support/project.js'

const CONDITIONS = ['worker', 'node', 'browser', 'module', 'import', 'default']
const MAP = Object.fromEntries(CONDITIONS.map((name) => [name, `./${name}/*`]))

/** Each condition has a folder, with `shared.js` and a file that no other folder has. */
const filesIn = (folder) =>
  Object.fromEntries(
    CONDITIONS.flatMap((name) => [
      [`${folder}${name}/shared.js`, `export const from = '${name}'`],
      [`${folder}${name}/only-${name}.js`, ''],
    ]),
  )

const FILES = {
  ...filesIn(''),
  ...filesIn('node_modules/db/'),
  'package.json': { type: 'module', imports: { '#db/*': MAP } },
  'node_modules/db/package.json': { name: 'db', type: 'module', exports: { './*': MAP } },
  'in-package.js': `export default import.meta.glob('db/*.js', { keys: 'name' })`,
  'main.js': `import inPackage from './in-package.js'
    import { from as own } from '#db/shared.js'
    import { from as installed } from 'db/shared.js'
    import { from as folder } from '#db/$exports'
    const name = ['shared'].join()
    export default import(\`#db/\${name}.js\`).then((dynamic) => ({
      plain: [own, installed],
      ours: [folder, dynamic.from],
      globs: [import.meta.glob('#db/*.js', { keys: 'name' }), inPackage].map(Object.keys),
    }))`,
}

async function expectCondition(project, bundle, format, condition) {
  const name = format === 'cjs' ? 'main.cjs' : 'main.js'
  const dir = project.path('dist', format)
  await bundle.write({
    dir,
    format,
    exports: 'named',
    entryFileNames: name,
    chunkFileNames: `[hash]-${name}`,
  })
  const keys = [`only-${condition}`, 'shared']
  expect(await defaultExportOf(project.path('dist', format, name))).toEqual({
    plain: [condition, condition],
    ours: [condition, condition],
    globs: [keys, keys],
  })
}

test.each([
  [{}, { cjs: 'node', es: 'browser' }],
  [{ platform: 'neutral' }, { es: 'import' }],
  [{ platform: 'node', resolve: { conditionNames: ['worker'] } }, { es: 'worker' }],
])('rolldown: with %j, patterns get the files that a plain import gets', async (given, outputs) => {
  const project = createProject(FILES)
  const input = { input: project.path('main.js'), cwd: project.root, logLevel: 'silent', ...given }
  const bundle = await startRolldown({
    ...input,
    plugins: [adapters.rolldown({ dynamicImports: true })],
  })
  for (const [format, condition] of Object.entries(outputs)) {
    await expectCondition(project, bundle, format, condition)
  }
  await bundle.close()
})

test.each([
  [{}, 'module'],
  [{ browser: true }, 'browser'],
  [{ exportConditions: ['node'] }, 'node'],
  [{ exportConditions: ['worker', 'node'] }, 'worker'],
])(
  'rollup: with nodeResolve(%j), patterns get the files that a plain import gets',
  async (given, condition) => {
    const project = createProject(FILES)
    const plugins = [
      adapters.rollup({ root: project.root, dynamicImports: true }),
      nodeResolve(given),
    ]
    const bundle = await startRollup({
      input: project.path('main.js'),
      logLevel: 'silent',
      plugins,
    })
    await expectCondition(project, bundle, 'es', condition)
  },
)
