import type { ErrorCode, Place } from '../base/errors.js'
import { quote } from '../syntax/codegen.js'

/**
 * While modules are bundled, whatever must go inside stands in their code as a mark: a call that
 * no minifier touches, with a string of JSON in it. Embedding replaces each mark once the whole output is
 * known. Paths in marks start from the root, so that output is the same in any checkout.
 */
export type Mark = { place?: Place } & (
  | {
      kind: 'file'
      file: string
      fragment?: string | undefined
      isFetched?: boolean
      /** The program reads it with `fs`, and so gets its very bytes. */
      isRead?: boolean
      /** In Node it becomes a `file:` URL. */
      mayBePath?: boolean
      /** It becomes the file's value, as from `require`. */
      isJson?: boolean
    }
  /** A path that may lead to files. It stands as `mark || code`, and becomes `0` where none goes in. */
  | ({ kind: 'path'; written: string } & PathRequest)
  /** It stands as `mark(other) || code`, and gives a folder's place inside where that other path is inside. */
  | { kind: 'start'; path: string; form: 'path' | 'href' }
  /** Loads a module from its own file. Without one, it is Node's `require` itself. */
  | ({
      kind: 'require'
      file?: string
      /** Only a member such as `require.cache` is read, which code for browsers does too, behind a check. */
      isLookedAt?: boolean
    } & Loading)
  /** It stands as `mark || code`, and becomes `0` where the output's own place is to serve. */
  | ({ kind: 'own-place' } & OwnPlace)
  /** It stands as `mark || code`. For a computed name, it becomes the function that checks. */
  | ({ kind: 'installed' } & InstallCheck)
  /** It stands as `mark || import.meta`, and becomes the output's, in a format that has none too. */
  | { kind: 'meta' }
  /** It stands as `mark || module`, and becomes the output's place as Node's `module` tells it. */
  | { kind: 'module' }
  /**
   * It stands as `mark || code`, where code looks for the program's `package.json`: from the main
   * module, or in the folder that holds `node_modules`.
   */
  | { kind: 'program'; form: 'module' | 'folder'; written: string }
  /** Becomes whether this module is the one that Node started. */
  | { kind: 'main'; module: string }
  /** A path that ends in the name of a module's file or folder, unless the module is the entry. */
  | { kind: 'own-name'; module: string; name: string; isFile: boolean }
  | { kind: 'built'; fileName: string }
  | { kind: 'style'; module: string; css: string }
  | { kind: 'script'; file: string; role: ScriptRole }
  /** A URL that the page would resolve. It stays as it is where the output is no page. */
  | { kind: 'link'; url: string; use: LinkUse }
  /** For the report, if the code around it is not shaken out. It stands as `mark || code`, and becomes `0`. */
  | { kind: 'problem'; code: ErrorCode; reason: string; hint: string; value: string }
)

export interface Loading {
  /** All of the file's package goes inside. */
  isWhole?: boolean
  /** It has a top-level await, so the mark stands for a promise. */
  waits?: boolean
  /** It is a command, and runs as the main module where it is the entry. */
  isMain?: boolean
}

/** A path, a URL object, or a URL as a string. */
export type PathForm = 'path' | 'url' | 'href'

export interface PathRequest {
  /** The part that is known, and that the mark stands for. */
  path: string
  form: PathForm
  /** The path with all that is added to it, and a NUL for each computed part. */
  whole: string
  /** The file that it starts from. */
  origin: string
  module: string
  /** Where `whole` was written as a glob: that, from its fixed folder. */
  glob?: string | undefined
  /** It is written out in full, and does not go straight to one of Node's own functions. */
  isForLibrary?: boolean | undefined
  /** The program makes a copy of it, as of a template folder. */
  isCopied?: boolean | undefined
  /** Other modules get it, as they do the `__dirname` of tsup's shared chunk. */
  isExported?: boolean | undefined
}

/** A module's own path, URL, `import.meta` or `module`, which other code gets. */
export interface OwnPlace {
  module: string
  form: PathForm | 'meta' | 'module'
  written: string
  /** It is started as a thread or a process. */
  isStarted: boolean
  /** What gets it is named for reading a manifest, as `getPackageJson` is. */
  findsManifest?: boolean | undefined
}

/** A `require.resolve` whose result is only tested. */
export interface InstallCheck {
  module: string
  /** The specifier, with a NUL for each computed part. */
  written: string
  /** It is `import.meta.resolve`. */
  isImport: boolean
  /** The module also loads by a name that cannot be followed. */
  loadsUnknown: boolean
}

export type ScriptRole = 'worker' | 'worklet' | 'thread'
export type LinkUse = 'fetch' | 'importScripts' | 'service-worker' | 'ignored' | ScriptRole

export const MARK = '__modweave_mark__'

export function mark(value: Mark): string {
  if (value.kind === 'style') {
    // Plugins such as UnoCSS fill in placeholders in a chunk's CSS, and escape for a plain string.
    const { css, ...rest } = value
    return `${MARK}(${quote(JSON.stringify(rest))}, ${quote(css)})`
  }
  const call = `${MARK}(${quote(JSON.stringify(value))})`
  return value.kind === 'require' && value.file ? call : `/* @__PURE__ */ ${call}`
}

/** Where a bundler is told that its emitted files are served from. */
export const BUILT_URL = 'modweave:built/'

/** A URL for an emitted file, in letters that are safe in any string and that no tool encodes again. */
export function builtUrl(fileName: string): string {
  return (
    BUILT_URL + fileName.replaceAll(/[^\w./-]/g, (each) => `~${each.charCodeAt(0).toString(16)}~`)
  )
}

export function fileNameIn(url: string): string {
  return url
    .slice(BUILT_URL.length)
    .replaceAll(/~(\w+)~/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))
}

/** Matches each URL of an emitted file in a text. */
export const BUILT_URLS = new RegExp(`${BUILT_URL}[\\w./~-]+(?:[?#][^\\s"'\`\\\\)$]*)?`, 'g')

/** A server or a script fills in such a URL, as in `src="{{ logo }}"`. */
export const isTemplate = (url: string): boolean => /\{[{%]|<[?%]|\$\{/.test(url)

/** Splits a URL as it is written into its decoded path, and its fragment with the `#`. */
export function splitUrl(url: string): [path: string, fragment: string] {
  const [, path = '', fragment = ''] = /^([^?#]*)[^#]*(.*)$/s.exec(url.trim())!
  try {
    return [decodeURIComponent(path), fragment]
  } catch {
    return [path, fragment]
  }
}

/** Whether a URL names a file of the site, and not another host, inline data or a part of the page. */
export function isLocalUrl(url: string): boolean {
  return url.startsWith(BUILT_URL) || !/^\s*(?:[a-z][a-z\d+.-]*:|\/\/|[#?]|$)/i.test(url)
}
