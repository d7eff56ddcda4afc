import bytesOf from './bytes.js'

export interface Site {
  /** Each file's path on the site, with its `data:` URL. */
  files: [path: string, url: string][]
  /** The page's own path on the site. */
  page: string
  /** The URL that the site was built for, such as `/`. */
  base: string
  /** The page's real URL. A worker cannot know it. */
  location?: string
}

/** The `data:` URL for a URL that names a file of the site. */
export type Find = (url: unknown) => string | undefined

type Scope = typeof globalThis & {
  importScripts?: (...urls: unknown[]) => void
  __modweave_files__?: () => string
}

/**
 * Answers `fetch`, `XMLHttpRequest` and `importScripts` from the files that are inside the page.
 *
 * @param source This function as text, with which a worker starts.
 */
export default function serveToRequests(site: Site, source?: string): Find {
  const scope: Scope = globalThis
  const files = new Map(site.files)
  site.location ??= location.href
  if (source) scope.__modweave_files__ = () => `${source}(...${JSON.stringify([site, source])});`

  // A relative URL counts from a stand-in, since the page may be anywhere, even at `about:srcdoc`.
  const page = `file:///${site.page}`
  const starts = [site.location, page].flatMap((from) =>
    ['../'.repeat(site.page.split('/').length - 1) || '.', site.base, '/'].flatMap(
      (path) => resolve(path, from)?.href ?? [],
    ),
  )

  const find: Find = (given) => {
    // From a file, `location.origin` may be `null`.
    const url = /^(?:data|blob):|^#|^$/.test(String(given))
      ? undefined
      : resolve(String(given).replace(/^null\//, '/'), page)
    const path = url?.href.replace(/[?#].*/, '')
    for (const start of starts) {
      const found = path?.startsWith(start) && files.get(decode(path.slice(start.length)))
      if (found) return found + url!.hash
    }
    return undefined
  }

  const { fetch, importScripts } = scope
  scope.fetch = (...args) => {
    const [input, options] = args
    const request = input instanceof Request ? input : undefined
    const method = (options?.method ?? request?.method ?? 'GET').toUpperCase()
    const url =
      method === 'GET' || method === 'HEAD' ? find(request?.url ?? input)?.split('#')[0] : undefined
    if (!url) return fetch(...args)
    const bytes = bytesOf(url)
    const headers = {
      'content-type': url.slice('data:'.length, url.indexOf(';base64')),
      'content-length': `${bytes.length}`,
    }
    return Promise.resolve(new Response(method === 'GET' ? bytes : null, { headers }))
  }
  if (importScripts) {
    scope.importScripts = (...urls) => importScripts(...urls.map((url) => find(url) ?? url))
    // Nothing can be found from a worker's own `blob:` URL, so the page's stands in for it.
    scope.URL = new Proxy(URL, {
      construct(target, [url, base]: [string, unknown], type) {
        const isOwn = String(base) === location.href && !/^(?:#|$)/.test(url)
        return Reflect.construct(target, [url, isOwn ? site.location : base], type) as URL
      },
    })
  }

  const prototype = XMLHttpRequest.prototype as {
    open: (method: string, url: unknown, ...rest: never[]) => void
  }
  const { open } = prototype
  prototype.open = function (method, url, ...rest) {
    open.call(this, method, (/^(?:get|head)$/i.test(method) && find(url)) || url, ...rest)
  }
  return find
}

function resolve(url: string, from: string): URL | undefined {
  try {
    return new URL(url, from)
  } catch {
    return undefined
  }
}

function decode(path: string): string {
  try {
    return decodeURIComponent(path)
  } catch {
    return path
  }
}
