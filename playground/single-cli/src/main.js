#!/usr/bin/env node
import { readFile } from 'node:fs/promises'
import commands from './commands/$lazy'

const [name, ...args] = process.argv.slice(2)

if (name in commands) {
  const { run } = await commands[name]()
  console.log(run(...args))
} else {
  console.log(await readFile(new URL('./usage.txt', import.meta.url), 'utf8'))
}
