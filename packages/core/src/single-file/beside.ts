import { resolve, slash, splitQuery } from '../files/paths.js'
import type { Built } from './embed/built.js'
import { bytesOf, type Site } from './embed/site.js'
import { BUILT_URL, BUILT_URLS } from './marks.js'
import { unusedPublicFiles } from './problems.js'

/**
 * The files to write beside the single files: what stays outside, and what was emitted for no
 * output's use, such as a manifest. It reports the public files that are left out.
 */
export function filesBeside(
  builds: readonly Built[],
  site: Site,
  singleFiles: ReadonlyMap<string, unknown>,
): Map<string, string | Uint8Array> {
  const { beside, used, report } = site
  const ownMaps = new Set(builds.map(({ chunk }) => `${chunk?.fileName}.map`))
  let modules: Set<string> | undefined
  for (const [fileName, { bytes, source }] of builds.flatMap(({ emitted }) => [...emitted])) {
    if (used.has(fileName) || ownMaps.has(fileName) || fileName.endsWith('.css.map')) continue
    modules ??= new Set(
      builds.flatMap(({ inputs }) => inputs).map((id) => splitQuery(slash(id))[0]),
    )
    // An imported asset that nothing names any more has been shaken out with its importer.
    if (source === undefined || !modules.has(source))
      beside.set(fileName, { name: fileName, bytes })
  }

  const unused: string[] = []
  const hasPage = [...singleFiles.keys()].some((fileName) => fileName.endsWith('.html'))
  for (const path of hasPage ? site.publicFiles : []) {
    const name = resolve(site.publicFolder, path)
    if (report.isLeftOutside(`/${path}`, name)) beside.set(path, { name })
    else if (!used.has(name) && !beside.has(path) && !singleFiles.has(path)) unused.push(path)
  }
  if (unused.length > 0) report.add(unusedPublicFiles(unused))

  const files = new Map<string, string | Uint8Array>()
  // What these refer to joins the map on the way.
  for (const [fileName, source] of beside) {
    if (singleFiles.has(fileName)) continue
    const bytes = bytesOf(source)
    const outside = (url: string): string => (
      site.leave(url, site.root),
      site.urlOutside(url, fileName)
    )
    files.set(
      fileName,
      bytes.includes(BUILT_URL) ? bytes.toString().replaceAll(BUILT_URLS, outside) : bytes,
    )
  }
  return files
}
