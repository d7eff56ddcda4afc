// The least that a tool could do which writes the names of `src` into its index: it lists the
// folder, reads each file, and takes the word after `export function` or `export interface`.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'

const lines = readdirSync('src', { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .sort()
  .flatMap((name) =>
    Array.from(
      readFileSync(`src/${name}`, 'utf8').matchAll(/^export (function|interface) (\w+)/gm),
      ([, kind, exported]) =>
        `export ${kind === 'interface' ? 'type ' : ''}{ ${exported} } from './${name.slice(0, -2)}js'\n`,
    ),
  )
writeFileSync('src/index.ts', lines.join(''))
