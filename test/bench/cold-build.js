// One build in a new process, so that nothing is cached or warm: cold-build.js <bundler> <root> <entry> <options>
import { builders } from './builders.js'

const [bundler, root, entry, options] = process.argv.slice(2)
const start = performance.now()
const code = await builders[bundler](root, entry, JSON.parse(options))
console.log(JSON.stringify({ milliseconds: performance.now() - start, code }))
