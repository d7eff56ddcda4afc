import { execSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

/** Packs modweave once for all apps. */
export default function pack({ provide }) {
  const folder = mkdtempSync(join(tmpdir(), 'modweave-pack-'))
  const output = execSync(`npm pack --ignore-scripts --json --pack-destination "${folder}"`, {
    cwd: join(import.meta.dirname, '../..'),
    stdio: 'pipe',
  })
  const [{ filename, shasum }] = JSON.parse(output)
  provide('tarball', { path: join(folder, filename), shasum })
  return () => rmSync(folder, { recursive: true })
}
