import { expect, test } from 'vitest'
import { Pipeline, runSync, standaloneHost } from '../../packages/core/dist/synchronous.js'
import { createProject, defaultExportOf, modules } from '../support/project.js'

const FILES = {
  ...modules('m/a.js'),
  'lib/one.js': 'export const one = 1',
  'counter.js': `import './lib/one.js'; let count = 0; export const next = () => ++count`,
  'main.js': `import { one } from './lib/$exports'
    import { next as a } from './counter.js' with { instance: 'a' }
    import { next as b } from './counter.js' with { instance: 'b' }
    export default [one, a(), b(), import.meta.glob('./m/*.js', { eager: true, import: 'default' })]`,
}

function setUp(answer) {
  const project = createProject(FILES)
  const root = project.root.replaceAll('\\', '/')
  const resolve = (specifier) => answer({ id: root + specifier.slice(1), external: false })
  const host = { ...standaloneHost(expect.unreachable), resolve }
  return { project, root, host, pipeline: new Pipeline({}, { root }) }
}

test('the pipeline runs synchronously where its host does', async () => {
  const { project, root, host, pipeline } = setUp((resolved) => resolved)
  runSync(pipeline.start(host))
  const { code } = runSync(pipeline.rewrite(FILES['main.js'], `${root}/main.js`, host))
  project.write({ 'rewritten.js': code })
  expect(await defaultExportOf(project.path('rewritten.js'))).toEqual([
    1,
    1,
    1,
    { './m/a.js': 'm/a.js' },
  ])

  const [query] = /\?modweave-instance=[^"]+/.exec(code)
  const copy = runSync(
    pipeline.transform('final', FILES['counter.js'], `${root}/counter.js${query}`, host),
  )
  expect(copy.code).toContain(`./lib/one.js${query}`)

  const id = runSync(pipeline.resolve('./m/$all', `${root}/main.js`, host))
  expect(runSync(pipeline.load(id, host))).toBe('export * as a from "./a.js"\n')
  runSync(pipeline.finish(host))
})

test('a synchronous run refuses a host that waits', () => {
  const { root, host, pipeline } = setUp((resolved) => Promise.resolve(resolved))
  expect(() => runSync(pipeline.rewrite(FILES['main.js'], `${root}/main.js`, host))).toThrow(
    'had to wait',
  )
})
