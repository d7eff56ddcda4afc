import { node } from './project.js'
import { random } from './random.js'

/**
 * A random graph of modules that log what they see, as a map of files. `m0.js` is the entry.
 * `later` queues an `import()` for when the one before has settled, so that timing plays no part.
 *
 * @param features `awaits`: top-level await. `exotic`: what only an exact linker gets right.
 */
export function randomGraph(seed, { awaits = false, exotic = false } = {}) {
  const { times, below, chance, pick } = random(seed)
  const count = 3 + below(6)
  const backwards = pick([0, 0.15, 0.4])
  // Only one module has several stars: where an ambiguous name meets another star, V8 departs from the specification.
  const merger = exotic ? below(count) : undefined
  const sources = times(count, count, (self) => {
    const other = () =>
      chance(backwards) || self === count - 1 ? below(count) : self + 1 + below(count - self - 1)
    const deps = [...new Set(times(0, self === count - 1 && !backwards ? 0 : 3, other))]
    const lines = deps
      .map((dep) => `import { read${dep}, bump${dep}, value${dep} } from './m${dep}.js'`)
      .filter((_, at) => deps[at] !== self)
    const used = deps.filter((dep) => dep !== self)
    lines.push(
      `export ${exotic ? pick(['var', 'let']) : 'var'} value${self} = ${self + 1}00`,
      `export function read${self}() { return value${self} }`,
      `export function bump${self}() { value${self}++ }`,
      `log('start ${self}')`,
    )
    if (exotic)
      lines.push(
        ...times(0, self === merger ? 3 : 1, () => `export * from './m${other()}.js'`),
        chance(0.4) ? `export const twin = ${self}` : '',
      )
    const attempt = (code) => (exotic ? `try { ${code} } catch (error) { log(error.name) }` : code)
    for (const dep of used)
      if (chance(0.6))
        lines.push(attempt(`bump${dep}(); log('${self} sees ' + value${dep} + ' ' + read${dep}())`))
    if (awaits && chance(0.35))
      lines.push(...times(1, 3, () => 'await 0'), `log('resumed ${self}')`)
    for (const target of times(0, self === 0 ? 3 : 1, () => below(count))) {
      const seen = exotic ? 'Object.keys(m).join()' : `m.value${target}`
      lines.push(
        `later(() => import('./m${target}.js').then((m) => log('got ${target} ' + ${seen})))`,
      )
    }
    if (chance(0.12)) lines.push(`if (globalThis.log) throw new Error('from ${self}')`)
    return [...lines, `log('end ${self}')`].join('\n')
  })
  return Object.fromEntries(sources.map((source, at) => [`m${at}.js`, source]))
}

/**
 * Runs entries one after the other in one process, and gives the log of each. V8 itself crashes on
 * a few cycles with top-level await, as Node does on some mixed graphs under tsx, and those have no log.
 *
 * @param start Source of a function from a file to the promise of its evaluation.
 */
export async function logsOf(files, start = '(file) => import(file)', flags = []) {
  const script = `const start = await (${start})
    for (const file of process.argv.slice(1)) {
      const log = [], queue = [() => start(file)]
      Object.assign(globalThis, { log: (line) => log.push(line), later: (task) => queue.push(task) })
      for (const task of queue) {
        let timer
        const stuck = new Promise((_, reject) => (timer = setTimeout(reject, 5000, new Error('hangs'))))
        await Promise.race([task(), stuck]).catch((error) => log.push('rejected: ' + error.message))
        clearTimeout(timer)
        await new Promise(setImmediate)
      }
      console.log(JSON.stringify(log))
    }`
  const { status, stdout, stderr } = await node([
    ...flags,
    '--input-type=module',
    '-e',
    script,
    ...files,
  ])
  const logs = stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
  if (status === 0) return logs
  if (!/SourceTextModule|v8::Module::Evaluate/.test(stderr) && flags.length === 0)
    throw new Error(stderr)
  return [...logs, undefined, ...(await logsOf(files.slice(logs.length + 1), start, flags))]
}

export const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]))
