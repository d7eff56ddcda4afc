import { ModweaveError } from '../base/errors.js'
import { picomatch } from '../files/glob-matcher.js'
import { relative } from '../files/paths.js'
import type { SingleFileOptions } from './api.js'
import { splitUrl } from './marks.js'

/** What stays outside the single files of one build. */
export class Report {
  readonly #root: string
  readonly #tests: ((text: string) => boolean)[]
  /** A folder's path stands for all that it holds. Each ends in a slash. */
  readonly #folders: string[]
  readonly #problems = new Map<string, ModweaveError>()

  constructor(root: string, { outside = [] }: SingleFileOptions) {
    this.#root = root
    this.#folders = [outside]
      .flat()
      .flatMap((each) =>
        typeof each === 'string' ? each.replace(/^(?:\.\/)?(.*?)\/?$/s, '$1/') : [],
      )
    this.#tests = [outside].flat().map((pattern) =>
      // Unlike `test`, `search` keeps no state in a global RegExp.
      pattern instanceof RegExp
        ? (text) => text.search(pattern) !== -1
        : (text) =>
            text === pattern ||
            picomatch().isMatch(withoutStart(text, pattern), pattern, { dot: true }),
    )
  }

  /** Whether the `outside` option names a URL, or the file that it leads to. */
  isLeftOutside(url: string | undefined, file?: string): boolean {
    const path = file && relative(this.#root, file)
    const texts = [...(url ? [url, splitUrl(url)[0]] : []), ...(path ? [path] : [])]
    return (
      this.#tests.some((test) => texts.some(test)) ||
      (path !== undefined && this.#folders.some((folder) => `${path}/`.startsWith(folder)))
    )
  }

  add(problem: ModweaveError): void {
    this.#problems.set(problem.message, problem)
  }

  /** All problems as one. It has their code where they agree. */
  summary(): ModweaveError | undefined {
    const problems = [...this.#problems.values()]
    const [first, second] = problems
    if (!first || !second) return first
    const code = problems.every((each) => each.code === first.code) ? first.code : 'NOT_EMBEDDABLE'
    return new ModweaveError(code, {
      reason: `${problems.length} things stay outside the single file:\n${problems.map(({ message }) => `  ${message}\n`).join('')}`,
      hint: 'What singleFile.outside names is not reported.',
      value: problems.map(({ value }) => value),
    })
  }
}

/** A glob that starts with `**` also means files beside the root, where a workspace keeps its packages. */
function withoutStart(text: string, glob: string): string {
  return text.replace(glob.startsWith('**/') ? /^(?:\.\.?\/)+/ : /^\.\//, '')
}
