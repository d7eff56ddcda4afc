import { expect, test } from 'vitest'
import { defineApp } from '../app.js'

const create = defineApp({
  ...Object.fromEntries(
    [
      'antd',
      'd3',
      'date-fns',
      'es-toolkit',
      'react',
      'react-dom',
      'rolldown',
      'vitest',
      'jest',
    ].map((name) => [name, 'latest']),
  ),
  '@babel/core': '^7.0.0',
  '@babel/preset-env': '^7.0.0',
})

const PROGRAMS = {
  antd: `import { Button, Tag } from 'antd'; import { createElement as h } from 'react'; import { renderToString } from 'react-dom/server'
    export default renderToString(h(Button, null, h(Tag, null, 'a')))`,
  d3: `import { scaleLinear, selection } from 'd3'; export default [scaleLinear([0, 2], [0, 10])(1), typeof selection.prototype.transition].join()`,
  'es-toolkit': `import { camelCase, chunk } from 'es-toolkit'; export default [chunk([1, 2, 3], 2).length, camelCase('a b')].join()`,
  'date-fns': `import { addDays, formatISO } from 'date-fns'; export default formatISO(addDays(new Date(2020, 0, 1), 1), { representation: 'date' })`,
}

const BUILD = `import modweave from 'modweave/rolldown'; import { build } from 'rolldown'
  const outcomes = []
  for (const direct of [false, true]) {
    let modules = 0
    const file = './dist/' + direct + '.js'
    await build({ input: 'main.js', platform: 'node', resolve: { mainFields: ['module', 'main'] }, logLevel: 'silent', output: { file },
      plugins: [modweave({ direct }), { name: 'count', moduleParsed: () => void modules++ }] })
    outcomes.push({ modules, value: (await import(file)).default })
  }
  console.log(JSON.stringify(outcomes))`

test.each(Object.keys(PROGRAMS))('%s gives the same from fewer modules', async (name) => {
  const app = create({ 'main.js': PROGRAMS[name], 'build.js': BUILD })
  const [control, ours] = JSON.parse(await app.run('node build.js'))
  console.log(`note: ${name}: ${control.modules} modules, and ${ours.modules} with direct`)
  // Node is the reference: Rolldown alone drops the effect by which d3 adds `transition` to selections.
  expect(`${ours.value}\n`).toBe(
    await app.run(`node -e "import('./main.js').then((it) => console.log(it.default))"`),
  )
  expect(ours.modules).toBeLessThan(control.modules * 0.7)
})

test.each(['vitest', 'jest'])('and under %s', async (runner) => {
  // Jest's CommonJS mode cannot load d3, with or without modweave.
  const names = Object.keys(PROGRAMS).filter((name) => runner === 'vitest' || name !== 'd3')
  const presets = [['@babel/preset-env', { targets: { node: 'current' } }]]
  const app = create({
    ...Object.fromEntries(names.map((name) => [`app/${name}.js`, PROGRAMS[name]])),
    'app/package.json': {},
    'app/all.test.js': `${names.map((name, at) => `import v${at} from './${name}.js'`).join('\n')}
      test('all', () => void process.stdout.write('<<' + [${names.map((_, at) => `v${at}`).join()}] + '>>'))`,
    'app/vitest.config.mjs': `import modweave from 'modweave/vite'
      export default { plugins: [modweave({ direct: !!process.env.DEBUG && { tests: true } })], test: { globals: true } }`,
    'app/jest.config.js': `module.exports = { transform: { '\\\\.js$': ['modweave/jest', { direct: !!process.env.DEBUG, transformer: ['babel-jest', ${JSON.stringify({ presets })}] }] } }`,
  })
  const command = runner === 'jest' ? 'jest --no-cache' : 'vitest run'
  const control = await app.run(`cd app && ${command}`)
  const ours = await app.run(`cd app && DEBUG=modweave:direct ${command}`)
  expect(/<<.*>>/.exec(ours)[0]).toBe(/<<.*>>/.exec(control)[0])
  for (const name of names) expect(ours).toContain(`from '${name}' comes from`)
})
