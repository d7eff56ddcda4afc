import { expect, test } from 'vitest'
import { SourceModule } from '../../packages/core/src/syntax/source-module.ts'
import { random } from '../support/random.js'

test('replacements give the same code with and without a source map', () => {
  const words = 'export default one + two + three + four'
  let nested = 0
  for (let seed = 0; seed < 500; seed++) {
    const { chance, pick, times } = random(seed)
    const code = pick(['', '\uFEFF', '#!/bin/node\n', '/* @jsx h */ ']) + words
    const spans = Array.from(code.matchAll(/(?:export|one|two|three|four)/g), (match) => ({
      start: match.index,
      end: match.index + match[0].length,
    }))
    const inner = times(0, 4, () => pick(spans))
    const outer = chance(0.2) ? [{ start: spans[1].start, end: spans[3].end }] : []
    const changes = [...inner, ...outer].map((span, at) => [
      span,
      chance(0.2) ? code.slice(span.start, span.end) : `x${at}`,
    ])
    const imports = times(0, 1, () => `import './a.js'`)
    const [plain, mapped] = [false, true].map((withMap) => {
      const module = new SourceModule('a.js', code)
      for (const [span, text] of changes) module.replace(span, text)
      for (const each of imports) module.addImport(each)
      return module.finish(withMap)?.code
    })
    expect(plain, JSON.stringify([code, changes, imports])).toBe(mapped)
    nested += outer.length
  }
  expect(nested).toBeGreaterThan(50)
})
