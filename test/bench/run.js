// [ONLY=<RegExp for labels>] [SECONDS_EACH=<n>] [CLOCK=cpu] npm run bench [-- <suite>…]
// CLOCK=cpu takes a process's processor time, which is steadier for tuning on a busy machine.
import { execFileSync, execSync } from 'node:child_process'
import { readdirSync, rmSync } from 'node:fs'
import { cpus } from 'node:os'
import { join } from 'node:path'

const here = import.meta.dirname
const suites = readdirSync(join(here, 'suites')).map((name) => name.replace('.js', ''))
const wanted = process.argv.length > 2 ? process.argv.slice(2) : suites
const unknown = wanted.find((name) => !suites.includes(name))
if (unknown)
  throw new Error(`There is no suite "${unknown}". The suites are: ${suites.join(', ')}.`)

// Installed as a user has it. From the workspace it would load its own copies of Vite and PostCSS.
const npm = (command) => execSync(`npm ${command} --silent`, { cwd: here, encoding: 'utf8' })
const [{ filename }] = JSON.parse(npm('pack ../.. --ignore-scripts --json'))
try {
  npm(`install ./${filename} --no-save --no-package-lock --no-engine-strict`)
} finally {
  rmSync(join(here, filename))
}
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`)
for (const name of wanted) {
  console.log(`\n${name}`)
  execFileSync(process.execPath, ['--expose-gc', join(here, 'suites', `${name}.js`)], {
    stdio: 'inherit',
  })
}
