import { sha256 } from '../../base/hash.js'

/** For each kind of load, the directives that can govern it before `default-src`, its own first. */
const CHAINS: Record<string, string[]> = {
  script: ['script-src-elem', 'script-src'],
  style: ['style-src-elem', 'style-src'],
  worker: ['worker-src', 'child-src', 'script-src'],
  frame: ['frame-src', 'child-src'],
  image: ['img-src'],
  font: ['font-src'],
  media: ['media-src'],
  connect: ['connect-src'],
  object: ['object-src'],
  manifest: ['manifest-src'],
}

/** @param besideInline What a hash is no use for, where the policy allows every inline script. */
export type Need = readonly [kind: string, source: string, besideInline?: string]

export function hashOf(text: string): string {
  return `sha256-${sha256([text], 'base64')}`
}

/**
 * Adds to a content security policy what the page now loads, and nothing wider: each source goes
 * into the directive for its own kind, and never into one that other kinds fall back on.
 */
export function extendPolicy(policy: string, needs: readonly Need[]): string {
  const original = new Map<string, string[]>()
  for (const [name = '', ...sources] of policy.split(';').map((each) => each.trim().split(/\s+/))) {
    if (name !== '' && !original.has(name.toLowerCase())) original.set(name.toLowerCase(), sources)
  }

  const extended = new Map(original)
  for (const [kind, wanted, besideInline] of needs) {
    const chain = CHAINS[kind]
    const governing = chain && [...chain, 'default-src'].find((name) => original.has(name))
    if (!chain || !governing) continue
    const own = chain[0]!.replace(/-elem$/, original.has(chain[0]!) ? '-elem' : '')
    const sources = extended.get(own) ?? original.get(governing)!
    // A hash would switch 'unsafe-inline' off for everything else.
    const allowsInline =
      sources.includes("'unsafe-inline'") &&
      !sources.some((each) => /^'(?:nonce|sha\d+)-/.test(each))
    const source = allowsInline && wanted.startsWith("'sha") ? besideInline : wanted
    if (source === undefined || sources.includes(source)) continue
    extended.set(own, [...sources.filter((each) => each !== "'none'"), source])
  }
  if ([...extended].every(([name, sources]) => original.get(name) === sources)) return policy
  return [...extended].map(([name, sources]) => [name, ...sources].join(' ')).join('; ')
}
