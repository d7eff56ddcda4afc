import type { UnpluginOptions } from 'unplugin'
import { memo } from '../base/memo.js'
import { isFile, readBytes } from '../files/disk.js'
import { isScript, languageOf } from '../files/languages.js'
import { dirname, isRelative, resolve, splitQuery } from '../files/paths.js'
import { readSmall } from '../files/text.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import { COPY, COPY_ID, FACTORY_COPY } from '../instance/syntax.js'
import type { HookContext } from './host.js'

type PathTransform = (source: string, map: string) => string

/** Finds and reads copies, for the bundlers that take a query for a part of the file's name. */
export const copyLoader = (): UnpluginOptions => {
  /** The copies of a file share one reading of it. */
  const texts = new Map<string, string | undefined>()
  const hooks = {
    buildStart: () => texts.clear(),
    outputOptions: withRealSources,
    // Resolved by the bundler, a definition would be parsed as the CommonJS that its file is.
    resolveId: {
      filter: { id: FACTORY_COPY },
      handler(specifier: string, importer: string | undefined) {
        const [path, query] = splitQuery(specifier)
        return isRelative(path) && !FOLDER_MODULE.test(path)
          ? resolve(dirname(splitQuery(importer ?? '')[0]), path) + query
          : undefined
      },
    },
    load: {
      filter: { id: COPY_ID },
      handler(this: unknown, id: string) {
        const [file, query] = splitQuery(id)
        // The parts of a component are its plugin's to load.
        if (!query.startsWith('?modweave-instance=')) return undefined
        const code = memo(texts, file, () => textOf(file))
        if (code === undefined) return undefined
        const context = this as HookContext
        if (context.meta.watchMode) context.addWatchFile(file)
        const language = /\.[cm]?js$/.test(file) || !isScript(file) ? 'js' : languageOf(file)
        return { code, moduleType: file.endsWith('.json') ? 'json' : language }
      },
    },
  }
  return { name: 'modweave:copies', ...hooks }
}

/** As the bundlers read a module. Nothing for one that is no file. */
function textOf(file: string): string | undefined {
  const text = readSmall(file) ?? (isFile(file) ? readBytes(file).toString() : undefined)
  return text?.replace(/^\uFEFF/, '')
}

/** Makes source maps name the real file of each copy. */
function withRealSources(output: { sourcemap?: unknown; sourcemapPathTransform?: PathTransform }) {
  if (!output.sourcemap) return undefined
  const { sourcemapPathTransform: theirs } = output
  const ours: PathTransform = (source, map) =>
    theirs?.(withoutCopyQuery(source), map) ?? withoutCopyQuery(source)
  return { ...output, sourcemapPathTransform: ours }
}

function withoutCopyQuery(source: string): string {
  return COPY.test(source) ? splitQuery(source)[0] : source
}
