/** The folder of the nearest `package.json` above the output, if that is the program's own. */
export default function ownPackage(
  require: NodeJS.Require,
  output: string,
  name: string | undefined,
): string | undefined {
  const fs = require('fs') as typeof import('node:fs')
  const path = require('path') as typeof import('node:path')
  for (let folder = output; folder !== (folder = path.dirname(folder));) {
    try {
      const manifest = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8')) as {
        name?: string
      }
      return manifest.name === name ? folder : undefined
    } catch {
      // The search goes on above.
    }
  }
  return undefined
}
