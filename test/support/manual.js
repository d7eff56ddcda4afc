import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY } from './project.js'

const FILE_NAME = /^(?:\/\/|#) ([\w./-]+\.\w+|\.git\/[\w/-]+)\n/m

/**
 * The example under a heading of a page of the manual, or else the one that opens the page. In a code
 * block, a comment that is only a file's name starts that file. A `console` block has commands, each
 * with what it prints.
 */
export function exampleIn(page, heading) {
  const sections = readFileSync(join(REPOSITORY, 'docs', page), 'utf8').split(/^## /m)
  const text = heading ? sections.find((each) => each.startsWith(`${heading}\n`)) : sections[0]
  const files = {}
  const commands = []
  for (const [, language, code] of text.matchAll(/^```(\w*)\n([^]*?)^```/gm)) {
    const parts = code.split(language === 'console' ? /^\$ (.*)\n/m : FILE_NAME)
    for (let at = 1; at < parts.length; at += 2) {
      const [head, body] = [parts[at], parts[at + 1].trim()]
      if (language === 'console') commands.push({ command: head, prints: body })
      else files[head] = /\.(?:svg|txt)$/.test(head) ? body : `${body}\n`
    }
  }
  return { files, commands, text }
}

/** A line such as `a() // 1` says what it gives. */
const CLAIM = /^(\w.*?) \/\/ ('.*'|\d+|\[.*\])$/gm

/** Makes a script export what its claims give, and what they say that they give. */
export const withClaims = (code) =>
  `const got = [], said = []\n${code.replaceAll(CLAIM, ';got.push($1); said.push($2)')}\nexport default [got, said]`
