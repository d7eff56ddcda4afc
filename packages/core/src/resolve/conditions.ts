import { parseArgs } from 'node:util'

let conditions: string[] | undefined

/** What `--conditions` gave this process, on its command line or in `NODE_OPTIONS`. */
export function conditionsOfProcess(): string[] {
  const words = process.env.NODE_OPTIONS?.match(/(?:"(?:\\.|[^"])*"|[^\s"])+/g) ?? []
  return (conditions ??= [words.map((word) => word.replaceAll('"', '')), process.execArgv].flatMap(
    (args) => {
      const options = { conditions: { type: 'string', short: 'C', multiple: true } } as const
      return (parseArgs({ args, options, strict: false }).values.conditions ?? []).map(String)
    },
  ))
}
