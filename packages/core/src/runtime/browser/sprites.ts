import blobUrl from './blob-url.js'
import bytesOf from './bytes.js'

/** `<use>` refuses a `data:` URL, so each that gets one is given the same image as a `blob:` URL. */
export default function convertSprites(): void {
  const blobs = new Map<string, string>()
  new MutationObserver(() => {
    for (const use of document.querySelectorAll<SVGUseElement>(
      'use[*|href^="data:image/svg+xml;base64"]',
    )) {
      const [url = '', fragment = ''] = use.href.baseVal.split('#')
      if (!blobs.has(url)) blobs.set(url, blobUrl(bytesOf(url), 'image/svg+xml'))
      use.href.baseVal = `${blobs.get(url)}#${fragment}`
    }
  }).observe(document, { subtree: true, childList: true, attributes: true })
}
