// The project's files that a program writes to, and those that are not meant to be shipped.
import { describe, expect, test } from 'vitest'
import { esbuild, rolldown, rollup, viteSsr } from '../support/bundlers.js'
import { program, REQUIRES } from './node-support.js'

const filesFor = (code, more) => ({
  'main.js': `import './src/app.cjs'`,
  'node_modules/': '',
  'src/app.cjs': REQUIRES + code,
  ...more,
})

describe.each([viteSsr, rollup, rolldown, esbuild])('$name', (host) => {
  const reportOf = async (files, singleFile) => (await program(host, files, { singleFile })).report

  test('a file that is written to is reported by its path from the root, which settles it', async () => {
    const code = `const folder = path.join(__dirname, 'uploads'); fs.mkdirSync(folder, { recursive: true })
      fs.writeFileSync(path.join(folder, 'a.txt'), 'new'); console.log(fs.readFileSync(path.join(folder, 'a.txt'), 'utf8'))`
    const files = filesFor(code, { 'src/uploads/a.txt': 'old' })
    expect(await reportOf(files)).toMatch(/'src\/uploads\/a\.txt' is not inside/)
    for (const outside of ['src/uploads/a.txt', 'src/uploads', './uploads/a.txt'])
      expect(await reportOf(files, { outside }), outside).toBe('')
  })

  test('a file that is replaced by a rename is written to', async () => {
    const code = `const file = path.join(__dirname, 'db.json'), text = fs.readFileSync(file, 'utf8')
      fs.writeFileSync(file + '.tmp', text + 1); fs.renameSync(file + '.tmp', file)`
    expect(await reportOf(filesFor(code, { 'src/db.json': '1' }))).toMatch(
      /'src\/db\.json' is not inside, because the program writes to it/,
    )
  })

  test('a write into a subfolder that the program does not make is reported', async () => {
    const code = `fs.appendFileSync(path.join(__dirname, 'logs', process.pid + '.log'), 'a')`
    const files = filesFor(code, { 'src/logs/': '' })
    expect(await reportOf(files)).toMatch(/'src\/logs' is not inside.*at '\.\/logs'/)
    expect(await reportOf(files, { outside: 'src/logs' })).toBe('')
    const making = `fs.mkdirSync(__dirname + '/logs', { recursive: true }); ${code}`
    expect(await reportOf(filesFor(making, { 'src/logs/': '' }))).toBe('')
  })

  test('files that Git ignores go inside with a warning, unless they are build output', async () => {
    const code = `const name = process.argv[2] ?? 'default'
      console.log(fs.readFileSync(path.join(__dirname, 'config', name + '.json'), 'utf8'), require('../built/a.cjs'))
      if (process.argv[3]) fs.readFileSync(path.join(__dirname, '../key.pem'))`
    const files = filesFor(code, {
      '.gitignore': '*.pem\nbuilt',
      'key.pem': 'key',
      'built/a.cjs': `${REQUIRES} module.exports = fs.readFileSync(__dirname + '/a.txt', 'utf8')`,
      'built/a.txt': 'a',
      'src/config/.gitignore': 'local.json',
      'src/config/default.json': '1',
      'src/config/local.json': '2',
    })
    const { report, expectSameOutput } = await program(host, files)
    const [, names] = /Git ignores these files.*?them: (.*?)\. If .*PRIVATE_FILE/.exec(report)
    expect(names.split(', ').sort()).toEqual(['key.pem', 'src/config/local.json'])
    await expectSameOutput()
    expect(await reportOf(files, { embed: 'key.pem', outside: 'src/config/local.json' })).toBe('')
  })
})
