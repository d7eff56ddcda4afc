// Every file below ./commands is a command. Add one, and it is listed and runs.
const commands = import.meta.glob('./commands/**/*.js', { keys: 'name' })
const help = import.meta.glob('./commands/**/*.js', { keys: 'name', import: 'summary' })

const [name, ...args] = process.argv.slice(2)

if (Object.hasOwn(commands, name)) {
  const { run } = await commands[name]()
  console.log(run(...args))
} else {
  for (const [command, summary] of Object.entries(help)) {
    console.log(`${command.padEnd(12)}${await summary()}`)
  }
}
