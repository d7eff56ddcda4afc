// Makes a fresh clone ready for `npm start`, `npm test` and `npm run bench`.
import { execSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { findChromium } from './chromium.js'

const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] })
process.env.TURBO_TELEMETRY_DISABLED = '1'

// Installing also builds.
run(existsSync('node_modules/.package-lock.json') ? 'npm run --silent build' : 'npm ci')

if (process.argv.includes('--chromium') && !findChromium()) {
  const sudo = process.getuid?.() === 0 ? '' : 'sudo '
  console.error("The browser tests need Chromium. Installing Debian's package.")
  try {
    run(`${sudo}apt-get update -qq`)
    run(`${sudo}apt-get install -y -qq --no-install-recommends chromium`)
  } catch {
    console.error('That failed. Install Chromium or Chrome, or set CHROME_BIN to its path.')
    process.exit(1)
  }
}
