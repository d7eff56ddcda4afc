import { writeTypes, type TypesOptions } from '#core'
import { display } from '#core/commands'
import { count, paint, printProblem, textsOf, UsageError } from './output.js'

export async function types({ rootDir, outDir }: Record<string, unknown>): Promise<number> {
  if ((rootDir === undefined) !== (outDir === undefined)) {
    throw new UsageError('--root-dir and --out-dir only work together.')
  }
  const options = {
    rootDir: textsOf('root-dir')?.at(-1) ?? rootDir,
    outDir: textsOf('out-dir')?.at(-1) ?? outDir,
  } as TypesOptions
  const { files, warnings } = await writeTypes(options)
  for (const warning of warnings) printProblem('warning', warning)

  const changed = files.filter(({ status }) => status !== 'unchanged')
  for (const { file, status } of changed) console.log(`${paint('green', status)} ${display(file)}`)
  if (files.length === 0) console.log('No file here imports $all, $exports or $lazy.')
  else if (changed.length === 0)
    console.log(`${count(files.length, 'declaration is', 'declarations are')} up to date.`)
  return 0
}
