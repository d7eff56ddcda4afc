import type { ModweaveError, Place } from '../../base/errors.js'
import type { SingleFileOptions } from '../api.js'
import type { Chunk } from './built.js'
import type { Embedding as CssEmbedding } from './css.js'

/** What is known and collected while one output file is made. */
export interface Embedding extends CssEmbedding {
  options: SingleFileOptions
  /** The page that the scripts go into, where they do. */
  page: string | undefined
  /** Nothing where the bundler does not know. */
  isForNode: boolean | undefined
  /** What the scripts load at run time, for a page's content security policy. */
  loads: Loads
  /** In a page: the texts that may name files which scripts ask for at run time. */
  texts: { text: string; file: string }[]
  /** In a page: the URLs that scripts are known to ask for at run time. */
  requested: string[]
  /** In a page: the files that a computed URL can mean. */
  guessed: { name: string; place: Place | undefined }[]
  bundleScript(file: string): Promise<Chunk>
  warn: (warning: ModweaveError) => void
}

export interface Loads {
  styles: string[]
  /** Pairs such as `['worker', 'blob:']`. */
  sources: [kind: string, scheme: string][]
  /** A script has an image that it might also give to `<use>`. */
  hasSymbols?: boolean
}
