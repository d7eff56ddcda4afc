import { preloadForPlugAndPlay } from '../base/lazy.js'
import { wait, type Task } from '../base/task.js'

const ON_DEMAND = {
  editing: () => import('./editing.js'),
  exports: () => import('../syntax/exports/index.js'),
  folder: () => import('../folder/index.js'),
  barrel: () => import('../barrel/index.js'),
  direct: () => import('../direct/index.js'),
  instance: () => import('../instance/index.js'),
  factory: () => import('../factory/index.js'),
  singleFile: () => import('../single-file/index.js'),
}

/** The code of each feature. */
export type Code = {
  [Name in keyof typeof ON_DEMAND]: Awaited<ReturnType<(typeof ON_DEMAND)[Name]>>
}

const loaded: Partial<Code> = {}

/** Imports a feature's code at its first use. */
export function* codeOf<Name extends keyof Code>(name: Name): Task<Code[Name]> {
  if (!loaded[name]) {
    const importing = preloadForPlugAndPlay().then((): Promise<unknown> => ON_DEMAND[name]())
    loaded[name] = (yield* wait(importing)) as Code[Name]
  }
  return loaded[name] as Code[Name]
}

export const codeIfLoaded = <Name extends keyof Code>(name: Name): Code[Name] | undefined =>
  loaded[name]

/** For a synchronous host, which cannot wait for an import. */
export function provideCode(code: Partial<Code>): void {
  Object.assign(loaded, code)
}
