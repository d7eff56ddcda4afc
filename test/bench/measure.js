import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

export const range = (length) => Array.from({ length }, (_, index) => index)
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

/** Writes `[name, text]` pairs to a folder that goes when the process ends. */
export function scratch(files) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'modweave-bench-')))
  process.on('exit', () => rmSync(root, { recursive: true, force: true }))
  for (const [name, text] of [['package.json', '{"name":"bench","type":"module"}'], ...files]) {
    mkdirSync(dirname(join(root, name)), { recursive: true })
    writeFileSync(join(root, name), text)
  }
  return root
}

/** For `scratch`: a barrel in `lib` with 1,000 lines of `export *`. */
export const STAR_BARREL = [
  ...range(1000).map((at) => [
    `lib/m${at}.js`,
    `export function helper${at}(value) {\n  return [value, ${at}].join()\n}\n`,
  ]),
  [
    'lib/index.js',
    range(1000)
      .map((at) => `export * from './m${at}.js'`)
      .join('\n'),
  ],
]

export const BUNDLERS = ['vite', 'rollup', 'rolldown', 'esbuild']
export const CLI = join(import.meta.dirname, 'node_modules/modweave/packages/cli/dist/bin.js')

/** Runs Node to its end. A child of that process, such as esbuild's, counts in the time but not in the memory. */
export function node(cwd, ...args) {
  const start = performance.now()
  const { status, output } = spawnSync(
    process.execPath,
    ['-r', join(import.meta.dirname, 'usage.cjs'), ...args],
    {
      cwd,
      // Reading extra certificates would add the same time to both sides, and so flatter a ratio.
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      maxBuffer: 2 ** 30,
    },
  )
  const milliseconds = performance.now() - start
  if (status !== 0) throw new Error(`node ${args.join(' ')} failed:\n${output[2]}`)
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(output[3])
  const processor = (userCPUTime + systemCPUTime) / 1000
  return {
    milliseconds: process.env.CLOCK === 'cpu' ? processor : milliseconds,
    megabytes: maxRSS / 1024,
    stdout: output[1].toString(),
  }
}

export const build = (bundler, root, entry, settings = {}) =>
  node(root, join(import.meta.dirname, 'build.js'), bundler, entry, JSON.stringify(settings))

export const isWanted = (label) => new RegExp(process.env.ONLY ?? '').test(label)

/** Work in another process reports its own time. */
async function measure(work) {
  const start = performance.now()
  const result = await work()
  return {
    milliseconds: result?.milliseconds ?? performance.now() - start,
    megabytes: result?.megabytes,
  }
}

/**
 * Runs both in pairs that swap who goes first, for at least `pairs` pairs and `seconds`. Prints the
 * median of the pairs' ratios: a shared machine has fast and slow spells, and a pair lies in one of
 * them, where the fastest runs of the two sides may not. Peak memory is a ratio of medians.
 */
export async function compare(
  label,
  { ours, peer, limit, more, pairs: least = Number(process.env.PAIRS ?? 7), seconds = 10 },
) {
  if (!isWanted(label)) return
  const pairs = []
  const end = performance.now() + Number(process.env.SECONDS_EACH ?? seconds) * 1000
  while (pairs.length < least || (performance.now() < end && pairs.length < 41)) {
    const swapped = pairs.length % 2 === 1
    const runs = [await measure(swapped ? peer : ours), await measure(swapped ? ours : peer)]
    pairs.push(swapped ? runs.toReversed() : runs)
  }
  const sides = [0, 1].map((side) => pairs.map((pair) => pair[side]))
  const [a, b] = sides.map((runs) => Math.min(...runs.map(({ milliseconds }) => milliseconds)))
  const [x, y] = sides.map((runs) => median(runs.map(({ megabytes }) => megabytes)))
  const typical = median(pairs.map(([first, second]) => first.milliseconds / second.milliseconds))
  const details = [
    `${pairs.length} pairs; fastest ${(a / b).toFixed(2)}×, ${a.toFixed(1)} / ${b.toFixed(1)} ms`,
    x && `memory ${(x / y).toFixed(2)}×, ${x.toFixed(0)} / ${y.toFixed(0)} MB`,
    await more?.(),
  ]
  report(label, typical, limit, details.filter(Boolean).join('; '))
}

export function report(label, value, limit, detail = '', unit = '×') {
  const verdict =
    limit === undefined ? '' : `${value <= limit ? 'within' : 'OVER'} ${+limit.toFixed(3)}${unit}`
  console.log(
    `  ${label.padEnd(52)}${(value.toFixed(3) + unit).padEnd(12)}${verdict.padEnd(16)}${detail}`,
  )
}
