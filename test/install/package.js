import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { createProject, exec, node, REPOSITORY, tsc } from '../support/project.js'

const manifestOf = (...path) => JSON.parse(readFileSync(join(...path, 'package.json'), 'utf8'))
const root = manifestOf(REPOSITORY)
const workspaces = readdirSync(join(REPOSITORY, 'packages')).map((name) =>
  join(REPOSITORY, 'packages', name),
)

async function succeed(program, args, cwd) {
  const { status, stdout, stderr } = await exec(program, args, {
    cwd,
    env: { TURBO_TELEMETRY_DISABLED: '1' },
  })
  expect(status, `${program} ${args.join(' ')}\n${stdout}\n${stderr}`).toBe(0)
  return stdout
}

/** The packages are built already, and other tests are reading them. */
async function pack(folder, into) {
  const args = ['pack', '--ignore-scripts', '--json', '--pack-destination', into]
  return join(into, JSON.parse(await succeed('npm', args, folder))[0].filename)
}

const install = (project, ...what) =>
  succeed('npm', ['install', '--prefer-offline', '--no-audit', ...what], project.root)
const pinned = (name) => `${name}@${manifestOf(REPOSITORY, 'node_modules', name).version}`

async function expectExampleToRun(project) {
  cpSync(join(REPOSITORY, 'playground/commands/src'), project.path('src'), { recursive: true })
  cpSync(join(REPOSITORY, 'playground/commands/build.js'), project.path('build.js'))
  const output = await succeed('node', ['build.js'], project.root)
  for (const name of Object.keys(root.peerDependencies)) expect(output).toContain(`Hello, ${name}!`)
  expect(output.match(/admin\/ban +Bans a user/g)).toHaveLength(4)
}

describe('installed outside the checkout', { timeout: 300_000 }, () => {
  const bundlers = Object.keys(root.peerDependencies).map(pinned)

  test('from npm pack', async () => {
    const project = createProject({
      'tsconfig.json': {
        compilerOptions: { module: 'nodenext', types: ['modweave/client'], noEmit: true },
      },
      'uses.ts': `import modweave from 'modweave/esbuild'; import type { Options } from 'modweave'
        const options: Options = { root: '.' }
        modweave(options); import.meta.glob('./*', { keys: 'name' })`,
    })
    const tarball = await pack(REPOSITORY, project.root)
    await install(project, tarball, pinned('esbuild'))
    // With no other bundler installed, and no types of Node's.
    expect(await tsc(project)).toBe('')
    await install(project, ...bundlers)
    await expectExampleToRun(project)

    const bin = project.path('node_modules/.bin/modweave')
    expect(await succeed(bin, ['--version'])).toContain(root.version)
    expect(await succeed(bin, ['--help'])).toContain('Usage')
    const required = await node(['-p', `require('modweave/rollup')().name`], { cwd: project.root })
    expect(required.stdout).toBe('modweave\n')

    await succeed('npx', ['publint', '--strict', tarball], REPOSITORY)
    await succeed('npx', ['attw', '--profile', 'esm-only', tarball], REPOSITORY)
  })

  test('from a git URL', async () => {
    // A repository of the files as they are now, committed or not.
    const clone = createProject({})
    const listed = await succeed('git', ['ls-files', '-zco', '--exclude-standard'], REPOSITORY)
    const deleted = await succeed('git', ['ls-files', '-zd'], REPOSITORY)
    for (const name of listed.split('\0').filter((each) => !deleted.split('\0').includes(each))) {
      cpSync(join(REPOSITORY, name), clone.path(name))
    }
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com']
    for (const args of [['init'], ['add', '.'], [...author, 'commit', '-m', 'all']]) {
      await succeed('git', args, clone.root)
    }

    const project = createProject({})
    await install(project, `git+file://${clone.root}`, ...bundlers)
    await expectExampleToRun(project)
  })

  test('each package on its own', async () => {
    const project = createProject({})
    const tarballs = []
    for (const folder of workspaces) tarballs.push(await pack(folder, project.root))
    await install(project, ...tarballs, ...bundlers)
    for (const tarball of tarballs)
      await succeed('npx', ['publint', '--strict', tarball], REPOSITORY)
    const imports = Object.keys(root.peerDependencies).map((name) => `import('@modweave/${name}')`)
    const script = `Promise.all([${imports.join()}]).then((all) => console.log(all.map((each) => [each.default()].flat()[0].name).join()))`
    expect(await succeed('node', ['-e', script], project.root)).toBe(
      'modweave,modweave,modweave,modweave\n',
    )
  })
})

test("the root repeats its workspaces' dependencies", () => {
  const merged = (field) =>
    Object.fromEntries(
      workspaces
        .flatMap((folder) => Object.entries(manifestOf(folder)[field] ?? {}))
        .filter(([name]) => !name.startsWith('@modweave/')),
    )
  expect(root.dependencies).toEqual(merged('dependencies'))
  expect(root.peerDependencies).toEqual(merged('peerDependencies'))
})
