import { memo } from '../../base/memo.js'
import { isFile } from '../../files/disk.js'
import { readText } from '../../files/text.js'
import { ExportFollower } from '../../syntax/exports/follow.js'
import { Scanner, stopAt } from '../../syntax/scanner.js'

/** Tells which exports of a module can change once it has run. One serves a build. */
export class ChangingExports {
  readonly follower = new ExportFollower({ entersPackages: true })
  readonly #known = new Map<string, string[]>()

  of(file: string): string[] {
    return memo(this.#known, file, () => {
      const { follower } = this
      if (follower.shapeOf(file).format !== 'module') return []
      const bindings = follower.offerOf(file).names.flatMap((name) => {
        const binding = follower.bindingOf(file, name)
        return binding && isFile(binding.file) ? { ...binding, exported: name } : []
      })
      const assigned = new Map<string, Set<string>>()
      const namesIn = (home: string): string[] =>
        bindings.filter((each) => each.file === home).map(({ name }) => name)
      return bindings
        .filter(({ file: home, name }) =>
          memo(assigned, home, () => assignedLater(readText(home).text, namesIn(home))).has(name),
        )
        .map(({ exported }) => exported)
    })
  }
}

const ASSIGNS = /^\s*(?:\+\+|--|(?:[-+*/%&|^?]{0,2}|<<|>>>?)=(?![=>]))/

/** Of some top-level names, those that a function may assign to. A local of the same name counts too. */
function assignedLater(code: string, names: readonly string[]): Set<string> {
  const words = names.filter((name) => /^[\w$]+$/.test(name)).join('|')
  const stops = stopAt(`(?<![\\w$])(?:${words.replaceAll('$', '\\$') || '$^'})(?![\\w$])`)
  const scanner = new Scanner(code, 'js', stops)
  const assigned = new Set<string>()
  const fixed = new Set<string>()
  for (let name; (name = scanner.next());) {
    const before = code.slice(Math.max(0, scanner.start - 12), scanner.start)
    const keyword = /\b(var|let|const|class|function)[\s*]+$/.exec(before)?.[1]
    const after = code.slice(scanner.end, scanner.end + 80)
    const isLate = scanner.depth > 0 || /=>[\s+-]*$/.test(before)
    // The last is destructuring, as in `[a, b] = pair`.
    const isSet =
      ASSIGNS.test(after) ||
      /(?:\+\+|--)$/.test(before) ||
      (scanner.isInFunction &&
        /[[{,:]\s*$/.test(before) &&
        /^[\w$\s,:]*[\]}]\s*=(?![=>])/.test(after))
    if (keyword) {
      if (scanner.depth === 0 && keyword !== 'var' && keyword !== 'let') fixed.add(name)
    } else if (isLate && isSet && !/\|\|\s*\($/.test(before)) {
      // TypeScript writes an enum with `name || (name = {})`.
      assigned.add(name)
    }
  }
  return new Set([...assigned].filter((name) => !fixed.has(name)))
}
