import { execFileSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { compare, range, report, scratch } from '../measure.js'

const CLI = join(import.meta.dirname, '../../../packages/cli/dist/bin.js')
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
    return execFileSync(process.execPath, args, { cwd: root }).toString()
  }

const small = project(2000)
const ours = command(small, CLI, 'barrel', 'src')
await compare('2,000 files, to barrelsby', {
  ours,
  peer: command(small, BARRELSBY, '-d', 'src'),
  limit: 1,
})

const printPeak = `data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))`
const peak = command(small, '--import', printPeak, CLI, 'barrel', 'src')().trim().split('\n').at(-1)
report('2,000 files, peak memory', peak / 1024, 100, '', ' MB')

await compare('20,000 files, to 2,000', {
  ours: command(project(20_000), CLI, 'barrel', 'src'),
  peer: ours,
  limit: 11,
})
