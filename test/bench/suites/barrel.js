import { cpSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { CLI, compare, node, range, scratch } from '../measure.js'

const BARRELSBY = join(import.meta.dirname, '../node_modules/barrelsby/bin/cli.js')

const source = (at) => `export interface Options${at} {
  name: string
}

export function make${at}(options: Options${at}): string {
  return options.name + ${at}
}
`
const project = (count) =>
  scratch(range(count).map((at) => [`src/${at % 20}/m${at}.ts`, source(at)]))

/** A whole process that starts without an index. */
const command =
  (root, ...args) =>
  () => {
    rmSync(join(root, 'src/index.ts'), { force: true })
    return node(root, ...args)
  }

const small = project(2000)
const ours = command(small, CLI, 'barrel', 'src')
await compare('2,000 files, to barrelsby', {
  ours,
  peer: command(small, BARRELSBY, '-d', 'src'),
  limit: 1,
})
await compare('2,000 files, to the floor', {
  ours,
  peer: command(small, join(import.meta.dirname, '../barrel-floor.js')),
  limit: 1.15,
})

const rxjs = scratch([])
cpSync(join(import.meta.dirname, '../node_modules/rxjs/src/internal'), join(rxjs, 'src'), {
  recursive: true,
})
await compare("rxjs's sources, to barrelsby", {
  ours: command(rxjs, CLI, 'barrel', 'src', '--style', 'namespace'),
  peer: command(rxjs, BARRELSBY, '-d', 'src'),
})

await compare('20,000 files, to 2,000', {
  ours: command(project(20_000), CLI, 'barrel', 'src'),
  peer: ours,
  limit: 11,
})
