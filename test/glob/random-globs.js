// Seeded projects and glob calls, for comparisons with plain Vite.
import { random } from '../support/random.js'

const FOLDERS = ['a', 'a', 'b', 'b', 'ab', 'Cap', 'x.y', '.dot', 'node_modules', '[id]', '(g)', 't']
const FILES = [
  'a.js',
  'b.js',
  'C.js',
  'ab.mjs',
  'a.test.js',
  '1.js',
  '10.js',
  '.h.js',
  'é.js',
  '[id].js',
  '_app.js',
  '+page.js',
  '$id.js',
  "it's.js",
  'a b.js',
]

/** Syntax that Vite's dev server and its build both know. */
const COMMON = {
  folders: [
    'a',
    'b',
    't',
    '*',
    '*',
    '**',
    '**',
    '**',
    '{a,ab}',
    'a*',
    '[a-c]',
    '?',
    'x.y',
    '.dot',
    '{a,b/a}',
    '{a/*,b}',
    '{a,{b,Cap}}',
    '[!a]*',
    '\\[id\\]',
    '\\(g\\)',
    '[[]*',
  ],
  files: [
    '*',
    '**',
    '*.js',
    '*.js',
    '*.{js,mjs}',
    'a.js',
    '[ab].js',
    '?.js',
    '*.test.js',
    'a*',
    '[a-z[]*.{js,mjs}',
    '[+]*.{js,ts}',
    '[^_]*.js',
    '[!0-9]*',
    '{[ab],1*}.js',
    'a{,.test}.js',
    '${id,x}.js',
    "it's.{js,ts}",
    '\\[id\\].{js,ts}',
    '+page.js',
    '.*.js',
    '[{a]*.js',
    '{a,b/*}.js',
    'a b.*',
  ],
}

/** Syntax that the build of Vite 8 takes for plain text, so that only the dev server can judge it. */
const GROUPS = {
  folders: [
    'a',
    '*',
    '**',
    '**',
    '(a|b)',
    '(a|b/a)',
    '(a/*|Cap)',
    '(a|(b|ab))',
    '(a/**|b)',
    '({a,b}|Cap)',
    '[^/]',
  ],
  files: [
    '*.js',
    '(a|b).js',
    '(_app|404).{js,mjs}',
    '*.(js|mjs)',
    '(a/*|b.js)',
    '(a/|b/)?a.js',
    'a(.test)?.js',
    '(a|b/a).{js,mjs}',
    '[\\w[-]*.{js,mjs}',
    '[[:digit:]]*.js',
    '[0-9]+.js',
    '(a/)+b.js',
    '(_*|a/b)*',
  ],
}

export const ALIASES = { '@': 'src', '~t': 'src/t' }

/** Files below `src/t`, and calls for a module in `src`. */
export function randomGlobs(seed, { count, groups = false, withBase = true }) {
  const { pick, times, chance } = random(seed)
  const path = (folders, files) => [...times(0, 2, () => pick(folders)), pick(files)].join('/')
  const syntax = groups ? GROUPS : COMMON

  function call() {
    const base = withBase && chance(0.15) ? pick(['./', '../src', '/src']) : undefined
    const starts = base
      ? ['./t/', '/src/t/']
      : ['./t/', './t/', '../src/t/', '/src/t/', '@/t/', '~t/']
    const rest = () => path(syntax.folders, syntax.files)
    const positive = () => pick(starts) + rest()
    const negative = () =>
      pick([
        () => `!${positive()}`,
        () => `!**/${rest()}`,
        () => `!**/${pick(['t', 'a', 'b', 'src'])}/**`,
      ])()
    const patterns = [...times(1, 2, positive), ...times(0, 2, negative)]
    return { patterns, options: { base, exhaustive: chance(0.2) } }
  }
  return {
    calls: times(count, count, call),
    files: times(90, 90, () => `src/t/${path(FOLDERS, FILES)}`),
  }
}
