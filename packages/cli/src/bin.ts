#!/usr/bin/env node
import { createRequire } from 'node:module'
import { cac } from 'cac'

const { version } = createRequire(import.meta.url)('#package') as { version: string }

const cli = cac('modweave').help().version(version)
const { args, options } = cli.parse()

if (!options.help && !options.version) {
  if (args[0] !== undefined) console.error(`Unknown command "${args[0]}".\n`)
  cli.outputHelp()
  process.exitCode = 2
}
