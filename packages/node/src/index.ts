import { normalize } from 'node:path'
import * as core from '#core/node'

export type LoadOptions = core.LoadOptions

export interface LocateOptions {
  /** The file that the specifier resolves from. @default the working directory */
  from?: string | URL
}

/**
 * Runs a file afresh, with new copies of what it imports from its own package. It is not a sandbox.
 *
 * @example
 * const plugin = await load('./plugin.ts', { from: import.meta.url, globals: { log } })
 */
export function load<Module = Record<string, unknown>>(
  specifier: string | URL,
  options?: LoadOptions,
): Promise<Module> {
  return core.load(specifier, options) as Promise<Module>
}

/** The path of the file that a specifier names, `node:…` for a built-in, or `undefined`. */
export function locate(specifier: string | URL, options: LocateOptions = {}): string | undefined {
  const { from } = core.checkSettings<LocateOptions>(
    options,
    { from: core.PATH_RULE },
    'locate option',
  )
  const found = core.findEntry(specifier, core.anchorOf(from))
  return found === undefined || found.startsWith('node:') ? found : normalize(found)
}

/** A folder's modules, under the names that its `$lazy` gives them. */
export function listModules(folder: string | URL): { name: string; path: string }[] {
  const path = core.resolve(core.expandPath(folder))
  if (!core.isFolder(path)) throw core.folderNotFound(path)
  const { members } = core.listMembers(path, { flat: true })
  return [...core.planPaths(members)].map(([name, { file }]) => ({ name, path: normalize(file) }))
}

/** What a file exports, through its stars too. Nothing is run. */
export function listExports(file: string | URL): { name: string; kind: 'value' | 'type' }[] {
  const anchor = core.anchorOf()
  const path = core.findEntry(file, anchor)
  if (path === undefined || !core.isFile(path)) throw core.fileNotFound(file, anchor)
  const follower = core.followerWithFolders({ entersPackages: true })
  follower.overlays.push(core.anyExtension(path))
  return follower.offerOf(path).names.flatMap((name) => {
    const binding = follower.bindingOf(path, name)
    return binding ? [{ name, kind: binding.kind }] : []
  })
}
