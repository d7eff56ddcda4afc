import { runInNewContext } from 'node:vm'
import type { BuildFailure, OnLoadResult, Plugin, PluginBuild } from 'esbuild'
import { dirname, exportName, isFile, quote, relative, resolve, slash } from '#core/adapter'
import { builtUrl, digest, splitUrl, STYLESHEET, styleStatement } from '#core/single-file'
import { OWN_REQUEST } from '../host.js'
import { buildNested } from '../nested.js'

export const NAMESPACE = 'modweave-style'

/**
 * esbuild would gather all CSS into one sheet beside the script, the lazy modules' too. So each
 * imported stylesheet is compiled on its own, and becomes a module that applies it.
 *
 * @param stylesheets Collects the files that go into those modules, which no metafile lists.
 */
export function setUpStyles(build: PluginBuild, root: string, stylesheets: Set<string>): void {
  const { loader = {}, absWorkingDir = '.' } = build.initialOptions
  const cwd = resolve(absWorkingDir)

  build.onResolve({ filter: STYLESHEET }, async ({ path, pluginData, ...request }) => {
    // Before esbuild 0.21.4, `onResolve` is not told an import's attributes.
    const isCss =
      (loader[path.slice(path.lastIndexOf('.'))] ?? 'css').endsWith('css') && !request.with?.type
    if (pluginData === OWN_REQUEST || request.kind === 'entry-point' || !isCss) return undefined
    if (request.kind === 'import-rule' || request.kind === 'composes-from') return undefined
    const found = await build.resolve(path, { ...request, pluginData: OWN_REQUEST })
    const isOnDisk = found.errors.length === 0 && !found.external && isFile(found.path)
    return isOnDisk
      ? { namespace: NAMESPACE, path: relative(cwd, slash(found.path)), sideEffects: true }
      : undefined
  })

  build.onLoad({ filter: /./, namespace: NAMESPACE }, async ({ path }) => {
    try {
      const result = await compile(build, resolve(cwd, path), cwd, root)
      for (const file of result.watchFiles ?? []) stylesheets.add(file)
      return result
    } catch (error) {
      const { errors } = error as Partial<BuildFailure>
      if (!errors) throw error
      return { errors, watchFiles: [resolve(cwd, path)] }
    }
  })
}

async function compile(
  build: PluginBuild,
  file: string,
  cwd: string,
  root: string,
): Promise<OnLoadResult> {
  const isModule =
    /\.module\.\w+$/.test(file) || build.initialOptions.loader?.['.css'] === 'local-css'
  const contents = isModule ? `export { default } from ${quote(file)}` : `import ${quote(file)}`
  const { minify = false, minifyWhitespace = minify, minifySyntax = minify } = build.initialOptions
  const { outputFiles, metafile, warnings } = await buildNested(
    build,
    { isStyle: true },
    {
      stdin: { contents, resolveDir: dirname(file) },
      plugins: [leaveUrls(root)],
      entryPoints: undefined,
      outdir: undefined,
      inject: [],
      banner: {},
      footer: {},
      globalName: undefined,
      outfile: 'style.js',
      outExtension: {},
      format: 'esm',
      sourcemap: false,
      // Short class names are unique only within one build.
      minify: false,
      minifyWhitespace,
      minifySyntax,
      minifyIdentifiers: false,
    },
  )
  const [js = '', css = ''] = ['.js', '.css'].map(
    (end) => outputFiles.find(({ path }) => path.endsWith(end))?.text,
  )

  // Where a plugin has made JavaScript of the file, the names are that plugin's.
  const isCompiledByEsbuild = Object.entries(metafile.outputs).some(
    ([name, { inputs }]) =>
      name.endsWith('.css') && Object.keys(inputs).some((input) => resolve(cwd, input) === file),
  )
  const suffix = `_${digest(relative(root, file)).slice(0, 5)}`
  const unique =
    isModule && isCompiledByEsbuild ? await withUniqueNames(build, js, css, suffix) : { js, css }

  return {
    contents: `${unique.js}\n${css && styleStatement(unique.css.trim(), file, root)}`,
    watchFiles: Object.keys(metafile.inputs)
      .map((input) => resolve(cwd, input))
      .filter(isFile),
    warnings,
  }
}

const CSS_ESCAPE = /\\(?:([\da-f]{1,6}) ?|(.))/gi
const CSS_NAME = new RegExp(`(?:[\\w\\u0080-\\uffff-]|${CSS_ESCAPE.source})+`, 'gi')

/**
 * esbuild makes a CSS module's names from its file name, which a file in another folder may have
 * too. This reads them from the module's default export, and adds a suffix to each.
 */
async function withUniqueNames(
  build: PluginBuild,
  js: string,
  css: string,
  suffix: string,
): Promise<{ js: string; css: string }> {
  const { code } = await build.esbuild.transform(js, { format: 'iife', globalName: 'styles' })
  const exported = runInNewContext(`${code};styles.default`) as Record<string, string>
  // With `composes`, a value is a list of names that ends with the class's own.
  const locals = new Set(Object.values(exported).map((names) => names.split(' ').at(-1)))
  const suffixOf = (name: string): string => (locals.has(name) ? suffix : '')
  const decode = (name: string): string =>
    name.replaceAll(CSS_ESCAPE, (_, hex: string | undefined, character: string) =>
      hex === undefined ? character : String.fromCodePoint(Number.parseInt(hex, 16)),
    )
  const renamed = Object.entries(exported).map(([key, names]) => [
    key,
    names.replaceAll(/[^ ]+/g, (name) => name + suffixOf(name)),
  ])
  const named = renamed
    .filter(([key]) => key !== 'default')
    .map(
      ([key, names], at) =>
        `const name${at} = ${quote(names!)}; export { name${at} as ${exportName(key!)} }`,
    )
  return {
    js: [`export default ${JSON.stringify(Object.fromEntries(renamed))}`, ...named].join('\n'),
    css: css.replaceAll(CSS_NAME, (name) => name + suffixOf(decode(name))),
  }
}

/** Each `url()` is resolved, and its file left to be embedded. */
function leaveUrls(root: string): Plugin {
  return {
    name: 'modweave:urls',
    setup(build) {
      build.onResolve({ filter: /^[^#]/ }, async ({ path, pluginData, ...request }) => {
        if (request.kind !== 'url-token' || pluginData === OWN_REQUEST) return undefined
        if (/^(?:\/|[a-z][\w+.-]*:)/i.test(path)) return { path, external: true }
        const [name, fragment] = splitUrl(path)
        const beside = resolve(request.resolveDir, name)
        const file = isFile(beside)
          ? beside
          : (await build.resolve(name, { ...request, pluginData: OWN_REQUEST })).path
        return isFile(file)
          ? { path: builtUrl(relative(root, slash(file))) + fragment, external: true }
          : undefined
      })
    },
  }
}
