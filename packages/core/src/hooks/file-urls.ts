import { posix } from 'node:path'
import { quote } from '../syntax/codegen.js'

interface FileUrl {
  referenceId: string
  fileName: string
  format: string
}

const PLACEHOLDER = /__modweave_file_url__\(["'`]([^"'`]+)["'`]\)/g

/** Stands for `import.meta.ROLLUP_FILE_URL_…` until a chunk is rendered. */
export const fileUrlPlaceholder = (referenceId: string): string =>
  `/* @__PURE__ */ __modweave_file_url__(${quote(referenceId)})`

/** A `renderChunk` hook that does the work of `resolveFileUrl`, for a bundler that lacks that hook. */
export function renderFileUrls(resolveFileUrl: (url: FileUrl) => string | undefined) {
  return {
    order: 'pre',
    async handler(
      this: { getFileName(referenceId: string): string },
      code: string,
      chunk: { fileName: string },
      { format, sourcemap }: { format: string; sourcemap?: unknown },
    ) {
      const placeholders = [...code.matchAll(PLACEHOLDER)]
      if (placeholders.length === 0) return undefined
      const edits = (await import('../weave/editing.js')).editsOn(code)
      for (const { 0: text, 1: referenceId = '', index } of placeholders) {
        const fileName = this.getFileName(referenceId)
        const url =
          resolveFileUrl({ referenceId, fileName, format }) ??
          urlFromChunk(posix.relative(posix.dirname(chunk.fileName), fileName), format)
        edits.overwrite(index, index + text.length, url)
      }
      return {
        code: edits.toString(),
        map: sourcemap ? edits.generateMap({ hires: 'boundary' }) : null,
      }
    },
  }
}

function urlFromChunk(path: string, format: string): string {
  const own = format === 'cjs' ? `require('node:url').pathToFileURL(__filename)` : 'import.meta.url'
  return `new URL(${quote(path.split('/').map(encodeURIComponent).join('/'))}, ${own}).href`
}
