#!/usr/bin/env node
import { readFileSync } from 'node:fs'
import { cac } from 'cac'
import { ModweaveError } from '#core/adapter'
import { openOutput, printProblem, UsageError } from './output.js'

const manifest = readFileSync(new URL(import.meta.resolve('#package')), 'utf8')
const { version } = JSON.parse(manifest) as { version: string }
const cli = cac('modweave')

/**
 * A command runs many small functions for under a second. V8 would spend more on inlining them than
 * that gains, about a tenth of a run. A change of flags makes Node compile its own modules anew, so
 * it comes after the imports, and after opening standard output, which loads several.
 */
async function load<Command>(importing: Promise<Command>): Promise<Command> {
  const command = await importing
  openOutput()
  process.getBuiltinModule('v8').setFlagsFromString('--no-turbo-inlining')
  return command
}

cli
  .command(
    'barrel [...folders]',
    'Write index files that export their folders; a file means the indexes above it',
  )
  .option('--style <style>', 'named (default), namespace or star')
  .option('--include <glob>', 'Export only the modules that match; repeatable')
  .option('--exclude <glob>', 'Leave out the modules that match; repeatable')
  .option('--extension <extension>', 'js, ts or none; by default what the tsconfig needs')
  .option('--defaults <naming>', 'How default exports are named: file (default), pascal or none')
  .option('--internal <rule>', 'omit (default) or keep the exports that are marked @internal')
  .option('--recursive', 'Give each subfolder an index too, also those made later')
  .option('--adopt', 'Put markers into hand-written indexes, keeping exactly their names')
  .option('--watch', 'Keep the indexes current')
  .option('--check', 'Write nothing, and exit with 1 if an index is stale')
  .example('  $ modweave barrel src/components')
  .example("  $ modweave barrel src/commands --style namespace --exclude 'legacy/**'")
  .example('  $ modweave barrel --adopt --recursive src')
  .example('  $ modweave barrel           # update every marked index below this folder')
  .example('  $ modweave barrel --check   # in CI')
  .action(async (folders, flags) => (await load(import('./barrel.js'))).barrel(folders, flags))

cli
  .command(
    'direct [...paths]',
    'Rewrite imports of barrels to the modules behind them, and print the diff',
  )
  .option(
    '--trust <name>',
    'A folder or a package whose modules are free of side effects; repeatable',
  )
  .option('--exclude <glob>', 'Leave the files that match as they are; repeatable')
  .option('--write', 'Apply the diff')
  .option('--check', 'Exit with 1 if there is a diff')
  .example('  $ modweave direct src --trust src')
  .example('  $ modweave direct src --trust src/components --write')
  .action(async (paths, flags) => (await load(import('./direct.js'))).direct(paths, flags))

cli
  .command('types', 'Write the declarations for $all, $exports and $lazy')
  .option('--root-dir <folder>', "With --out-dir: tsc's rootDir")
  .option('--out-dir <folder>', "Write beside tsc's declarations, for publishing")
  .example('  $ modweave types && tsc')
  .example('  $ modweave types --root-dir src --out-dir dist')
  .action(async (flags) => (await load(import('./types.js'))).types(flags))

cli
  .command('graph <...entries>', 'Show which file every import reaches, without running anything')
  .option('--format <format>', 'tree (default), json, mermaid or dot')
  .option('--packages', 'Descend into packages')
  .option('--why <file>', 'Print the import chains that reach a file or a package')
  .option('--order', 'Print the modules in the order in which they start')
  .option('--cycles', 'Print each cycle, and exit with 1 if there is one or a file cannot be read')
  .example('  $ modweave graph src/main.ts')
  .example('  $ modweave graph src --cycles')
  .example('  $ modweave graph src/main.ts --why src/db.ts')
  .example('  $ modweave graph src/main.ts --format dot | dot -Tsvg > graph.svg')
  .action(async (entries, flags) => (await load(import('./graph/index.js'))).graph(entries, flags))

cli.help().version(version)
cli.globalCommand
  .example('  $ modweave barrel src/components')
  .example('  $ modweave graph src/main.ts')

try {
  const { args, options } = cli.parse(process.argv, { run: false })
  if (cli.matchedCommand) {
    if (process.versions.pnp) await (await import('#core/commands')).preloadForPlugAndPlay()
    process.exitCode = (await cli.runMatchedCommand()) as number
  } else if (!options.help && !options.version) {
    throw new UsageError(
      args[0] === undefined ? 'Name a command.' : `Unknown command "${args[0]}".`,
    )
  }
} catch (error) {
  const isUsage =
    error instanceof UsageError || (error instanceof Error && error.name === 'CACError')
  if (!isUsage && !(error instanceof ModweaveError)) throw error
  printProblem('error', error)
  if (isUsage)
    console.error(`See: modweave ${cli.matchedCommand ? `${cli.matchedCommand.name} ` : ''}--help`)
  process.exitCode = isUsage ? 2 : 1
}
