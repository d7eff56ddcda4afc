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

export async function time(work) {
  const start = performance.now()
  const result = await work()
  // Work in another process may report its own time.
  return result?.milliseconds ?? performance.now() - start
}

/**
 * Runs both once to warm up, then in pairs that swap who goes first, for at least five pairs and
 * `seconds`. Prints the ratio of the fastest runs, since a busy machine only ever adds time.
 */
export async function compare(
  label,
  { ours, peer, limit, more, seconds = Number(process.env.SECONDS_EACH ?? 20) },
) {
  if (!new RegExp(process.env.ONLY ?? '').test(label)) return
  await ours()
  await peer()
  const pairs = []
  const end = performance.now() + seconds * 1000
  while (pairs.length < 5 || (performance.now() < end && pairs.length < 41)) {
    const swapped = pairs.length % 2 === 1
    const times = [await time(swapped ? peer : ours), await time(swapped ? ours : peer)]
    pairs.push(swapped ? times.toReversed() : times)
  }
  const [a, b] = [0, 1].map((side) => Math.min(...pairs.map((pair) => pair[side])))
  const typical = median(pairs.map(([x, y]) => x / y)).toFixed(3)
  const detail = `${a.toFixed(1)} / ${b.toFixed(1)} ms; median of ${pairs.length} pairs ${typical}×`
  report(label, a / b, limit, more ? `${detail}; ${await more()}` : detail)
}

export function report(label, value, limit, detail = '', unit = '×') {
  const verdict =
    limit === undefined ? '' : `${value <= limit ? 'within' : 'OVER'} ${+limit.toFixed(3)}${unit}`
  console.log(
    `  ${label.padEnd(52)}${(value.toFixed(3) + unit).padEnd(12)}${verdict.padEnd(16)}${detail}`,
  )
}
