import type { Plugin, Rolldown } from 'vite'
import { styleStatement } from '#core/single-file'
import type { Sessions } from './sessions.js'
import { unknownVersion } from './version.js'

const IMPORTED_STYLESHEET = {
  include: /\.(?:css|less|sass|scss|styl|stylus|pcss|postcss|sss)(?:$|\?)/,
  exclude: /[?&](?:inline|inline-css|raw|url|worker|transform-only|commonjs-proxy)\b/,
}

/**
 * One rule such as `#--name{layer:all}`, which a plugin replaces once it has seen all modules. Some
 * look for it in the chunk and some in Vite's stylesheet, so it goes to both.
 */
const PLACEHOLDER = /^\s*#--[^{}]*\{[^{}]*\}\s*$/

/**
 * Vite would gather all CSS of the one chunk into one sheet, the lazy modules' too. So each
 * stylesheet is taken away once it is compiled, and its module gets a statement that applies it.
 */
export function stylePlugins(sessions: Sessions): [take: Plugin, apply: Plugin] {
  const taken = new Map<string, string>()
  return [
    {
      name: 'modweave:styles',
      transform: {
        filter: { id: IMPORTED_STYLESHEET },
        async handler(css, id) {
          taken.set(id, await minified(this, css, id))
          return PLACEHOLDER.test(css) ? undefined : { code: '', map: { mappings: '' } }
        },
      },
    },
    {
      name: 'modweave:styles-apply',
      transform: {
        filter: { id: IMPORTED_STYLESHEET },
        handler(code, id) {
          const css = taken.get(id)
          if (!css) return undefined
          const statement = styleStatement(css, id, sessions.pipelineOf(this).root)
          return { code: `${code}\n${statement}`, map: { mappings: '' }, moduleSideEffects: true }
        },
      },
    },
  ]
}

/** Vite offers its CSS minifier only as what it does to a `?inline` import. */
async function minified(
  context: Rolldown.TransformPluginContext,
  css: string,
  id: string,
): Promise<string> {
  if (!context.environment.config.build.cssMinify) return css.trim()
  const hook = context.environment.plugins.find(({ name }) => name === 'vite:css-post')?.transform
  const transform = typeof hook === 'object' ? hook.handler : hook
  const result = await transform?.call(
    context,
    css,
    `${id.replace(/\?.*/, '')}.css?inline`,
    {} as never,
  )
  const code: unknown = typeof result === 'string' ? result : result?.code
  const literal = typeof code === 'string' && /^export default (".*");?$/s.exec(code)?.[1]
  if (!literal) throw unknownVersion('Vite', 'its plugin "vite:css-post" gave no minified CSS')
  return (JSON.parse(literal) as string).trim()
}
