import Module from 'node:module'
import { ASSET_QUERY, FOLDER_MODULE } from '#core/patterns'
import { isSearched, ourModules, SYNTAX } from './hooks.js'

/** Not imported, since that would make Node load every part of it. */
const fs = process.getBuiltinModule('fs')

export interface CommonJsModule {
  filename: string
  exports: unknown
  load: (this: CommonJsModule, filename: string) => void
  require: (this: CommonJsModule, specifier: string) => unknown
  _compile(code: string, filename: string): void
}

/**
 * Node's hooks do not see what tsx and ts-node compile to CommonJS: those read the file by
 * themselves, and leave nothing of `import.meta.glob`. So that one read gets the edited source.
 *
 * @param hooksSeeRequire Node's hooks are called for an ES module that is required.
 */
export function hookIntoRequire(hooksSeeRequire: boolean): void {
  const prototype = Module.prototype as unknown as CommonJsModule
  const { load, require } = prototype

  prototype.require = function (specifier) {
    const isVirtual = FOLDER_MODULE.test(specifier) || ASSET_QUERY.test(specifier)
    const module = isVirtual && this.filename && ourModules().required(specifier, this.filename)
    return module ? module.exports : require.call(this, specifier)
  }

  prototype.load = function (filename) {
    const source = isSearched(filename) && /\.[cm]?[jt]sx?$/.test(filename) ? read(filename) : ''
    const missesHooks = !hooksSeeRequire && /^(?:import|export)\b/m.test(source)
    const edited =
      missesHooks || SYNTAX.test(source)
        ? ourModules().editRequired(filename, source, hooksSeeRequire)
        : undefined
    if (edited === undefined) return load.call(this, filename)

    const { readFileSync } = fs
    const restore = (): void => void Object.assign(fs, { readFileSync })
    const readEdited = (...args: Parameters<typeof readFileSync>): unknown => {
      if (args[0] !== filename) return readFileSync(...args)
      restore()
      return args[1] ? edited : Buffer.from(edited)
    }
    Object.assign(fs, { readFileSync: readEdited })
    try {
      load.call(this, filename)
    } finally {
      restore()
    }
  }
}

function read(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8')
  } catch {
    // Node reports it.
    return ''
  }
}
