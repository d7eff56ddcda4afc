import { expect, test } from 'vitest'
import { sourcesIn, TEXT, withModweave } from './sources.js'

const compilerOptions = { module: 'preserve', target: 'es2022', strict: true, skipLibCheck: false }
const tsconfig = (more, ...include) => ({
  compilerOptions: { ...compilerOptions, ...more },
  include,
})

/**
 * The cases for a tool that bundles `src/index.ts` and its declarations.
 *
 * @param create From `defineApp`.
 * @param tool.config The tool's config files, with modweave.
 * @param tool.control The same without modweave.
 * @param tool.output The built entry.
 */
export function testLibraryBundler(create, { config, control, build, output }) {
  /** Runs the output, and type-checks a consumer that has nothing but that. */
  async function expectUsable(project, moreTypes = '') {
    for (const name of ['src', '.modweave']) if (project.has(name)) project.remove(name)
    project.write({
      'tsconfig.json': tsconfig({ noEmit: true, types: [] }, 'consumer.ts'),
      'consumer.ts': `import * as library from '${output}'
        console.log(library.text)
        // @ts-expect-error
        void (() => library.greet(1))
        ${moreTypes}`,
    })
    expect(await project.run('node consumer.ts')).toBe(`${TEXT}\n`)
    expect(await project.run('tsc')).toBe('')
  }

  test('control: builds without modweave', async () => {
    const project = create({
      ...sourcesIn('src'),
      ...control,
      'tsconfig.json': tsconfig({}, 'src'),
      'src/index.ts': `export * from './lib/greet'; export const text: string = '${TEXT}'`,
    })
    await project.run(build)
    await expectUsable(project)
  })

  test('builds with whole declarations, and without a warning', async () => {
    const rootDirs = ['.', '.modweave/types']
    const project = create({
      ...sourcesIn('src'),
      ...config,
      'tsconfig.json': tsconfig({ rootDirs, types: ['modweave/client'] }, 'src'),
      'src/index.ts': `export * from './lib/$exports'; export * from './text'`,
      'src/text.ts': `${withModweave('.')}
        export { text }
        export * as all from './lib/$all'
        export { default as posts } from './posts/$lazy'`,
    })
    expect(await project.run(`modweave types && ${build}`)).not.toMatch(
      /\[(?:PLUGIN_ORDER|TYPES_NOT_SET_UP)\]/,
    )
    expect(await project.run('tsc --noEmit')).toBe('')
    await expectUsable(
      project,
      `// @ts-expect-error
      void (() => library.all.join.join(1))
      // @ts-expect-error
      void (() => library.posts.first().then((post) => post.default.length))`,
    )
  })
}
