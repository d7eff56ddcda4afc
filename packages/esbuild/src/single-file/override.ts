import type { BuildOptions, PluginBuild } from 'esbuild'
import { ModweaveError } from '#core/adapter'
import { toMessage } from '../host.js'

/** A build that waits for esbuild to read its options. */
interface Reader {
  /** The caller's values at that moment. */
  given?: BuildOptions
  gotOverrides?: boolean
}

type Overrides = (given: BuildOptions) => BuildOptions

/** By options object, since builds that run at once may share one. */
const waiting = new WeakMap<BuildOptions, Reader[]>()

/** Whether `overrideOptions` can work: the object is not frozen or sealed. */
export function canOverride(options: BuildOptions): boolean {
  const properties = Object.values(Object.getOwnPropertyDescriptors(options))
  return Object.isExtensible(options) && properties.every(({ configurable }) => configurable)
}

/**
 * A plugin can set options only on the caller's own object, which esbuild reads in one go after
 * the last plugin's `setup`. The overrides are there for that moment alone, so the caller can
 * reuse, share and copy the object.
 *
 * @returns The caller's values, and a `build` whose `initialOptions` have the overrides.
 */
export function overrideOptions(
  build: PluginBuild,
  overridesFor: Overrides,
): { given: () => BuildOptions; build: PluginBuild } {
  const options = build.initialOptions
  const reader: Reader = {}
  if (!waiting.has(options)) interceptReading(options, overridesFor)
  waiting.get(options)!.push(reader)
  build.onStart(() => (reader.gotOverrides ? undefined : { errors: [toMessage(notOverridden())] }))

  const given = (): BuildOptions => reader.given ?? options
  return {
    given,
    build: {
      ...build,
      get initialOptions() {
        return { ...given(), ...overridesFor(given()) }
      },
    },
  }
}

/**
 * No hook marks the end of set-up: a context may never build, and a later `setup` may throw. But
 * esbuild starts with the log options in every case, so a getter for `logLimit` marks it.
 */
function interceptReading(options: BuildOptions, overridesFor: Overrides): void {
  const readers: Reader[] = []
  waiting.set(options, readers)
  let { logLimit } = options
  let given: BuildOptions | undefined
  let current: Reader | undefined

  const stopIntercepting = defineForNow(options, {
    logLimit: {
      // So that a plugin which copies the options does not call the getter.
      enumerable: false,
      set: (value: number) => void (logLimit = value),
      get() {
        given ??= override()
        current = readers.shift()
        if (current) current.given = given
        return logLimit
      },
    },
  })

  function override(): BuildOptions {
    const own = { ...options, logLimit }
    const getters = Object.entries(overridesFor(own)).map(([key, value]) => {
      const get = (): unknown => {
        if (current) current.gotOverrides = true
        return value
      }
      return [key, { enumerable: true, get }] as const
    })
    const restore = defineForNow(options, Object.fromEntries(getters))
    queueMicrotask(() => {
      restore()
      given = current = undefined
      if (readers.length > 0) return
      stopIntercepting()
      waiting.delete(options)
    })
    return own
  }
}

/** @returns A function that puts the properties back as they were. */
function defineForNow(target: object, properties: PropertyDescriptorMap): () => void {
  const before = Object.getOwnPropertyDescriptors(target)
  for (const [key, property] of Object.entries(properties))
    Object.defineProperty(target, key, { ...property, configurable: true })
  return () => {
    for (const key of Object.keys(properties)) {
      if (before[key]) Object.defineProperty(target, key, before[key])
      else Reflect.deleteProperty(target, key)
    }
  }
}

function notOverridden(): ModweaveError {
  return new ModweaveError('INVALID_OPTION', {
    reason:
      "modweave could not set the options that a single file needs, because another plugin read 'logLimit' before esbuild did.",
    hint: 'List that plugin before modweave.',
    value: 'logLimit',
  })
}
