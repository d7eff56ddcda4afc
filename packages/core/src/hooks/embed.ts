import type { UnpluginOptions } from 'unplugin'
import { isFile } from '../files/disk.js'
import { dirname, relative, resolve } from '../files/paths.js'
import {
  assetModule,
  BUILT_URL,
  builtUrl,
  isLocalUrl,
  mark,
  notEmbeddable,
  readCss,
  splitUrl,
  styleStatement,
} from '../single-file/index.js'
import { ASSET_EXTENSIONS, STYLESHEET } from '../single-file/syntax.js'
import { parse } from '../syntax/parse.js'
import { NO_MAP, type HookContext } from './host.js'

/**
 * Imported stylesheets and assets, for the bundlers that do not know them. The hooks come last, so
 * that another plugin's handling wins.
 *
 * @param claimed The extensions that the user has given a meaning.
 */
export function embedHooks(root: string, claimed: readonly string[]): UnpluginOptions {
  const extensions = ASSET_EXTENSIONS.filter((each) => !claimed.includes(`.${each}`))
  const hooks = {
    load: {
      order: 'post',
      filter: { id: new RegExp(`\\.(?:css|${extensions.join('|')})$`, 'i') },
      handler(this: unknown, id: string) {
        if (!isFile(id) || claimed.some((each) => id.endsWith(each))) return undefined
        ;(this as HookContext).addWatchFile(id)
        const code = id.endsWith('.css') ? readCss({ name: id }) : assetModule(id, root)
        return { code, map: NO_MAP, moduleType: 'js' }
      },
    },
    transform: {
      order: 'post',
      filter: { id: STYLESHEET },
      handler(this: unknown, code: string, id: string) {
        if (claimed.includes('.css')) return undefined
        if (isCompiled(code)) return markUrls(code, id, root)
        if (!id.endsWith('.css')) return undefined
        if (id.endsWith('.module.css')) {
          const hint = 'Add a plugin that does, or import it as plain CSS under another name.'
          return (this as HookContext).error(
            notEmbeddable(id, 'this bundler does not compile CSS modules', hint),
          )
        }
        return {
          code: styleStatement(code, id, root),
          map: NO_MAP,
          moduleType: 'js',
          moduleSideEffects: true,
        }
      },
    },
    resolveFileUrl: ({ fileName }: { fileName: string }) => mark({ kind: 'built', fileName }),
  }
  return { name: 'modweave:embed', ...hooks }
}

/** Another plugin keeps the CSS in a string, and has left its URLs as they were. */
function markUrls(
  code: string,
  id: string,
  root: string,
): { code: string; map: typeof NO_MAP } | undefined {
  const marked = code.replaceAll(/(?<=\burl\((?:\\?["'])?)[^"'()\\\s]+/g, (url) => {
    if (!isLocalUrl(url) || url.startsWith(BUILT_URL)) return url
    const [path, fragment] = splitUrl(url)
    const file = path.startsWith('/') ? resolve(root, `.${path}`) : resolve(dirname(id), path)
    if (!path.startsWith('/') && !isFile(file)) return url
    return builtUrl(relative(root, file)) + fragment
  })
  return marked === code ? undefined : { code: marked, map: NO_MAP }
}

/** Whether another plugin has made JavaScript of a stylesheet. */
function isCompiled(code: string): boolean {
  try {
    return /\b(?:import|export)\b/.test(code) && parse('style.js', code).module.hasModuleSyntax
  } catch {
    return false
  }
}
