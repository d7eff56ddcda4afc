import type { Manifest, Plugin } from 'vite'

export const MANIFEST = '.vite/manifest.json'

/** Vite writes its manifest before the single files are made, so it names files that went inside. */
export function correctManifest(fileName: string): Plugin {
  return {
    name: 'modweave:manifest',
    generateBundle: {
      order: 'post',
      handler(_, bundle) {
        const asset = bundle[fileName]
        if (asset?.type !== 'asset') return
        const manifest = JSON.parse(Buffer.from(asset.source).toString()) as Manifest
        const entries = Object.entries(manifest).flatMap(([key, { file, name, src }]) => {
          // A page's script is inside the page.
          const output = key.endsWith('.html') && key in bundle ? key : file
          // With several outputs, the others' files are not in this bundle.
          const isEntry = manifest[key]!.isEntry || output in bundle
          return isEntry ? [[key, { file: output, name, src, isEntry }] as const] : []
        })
        asset.source = JSON.stringify(Object.fromEntries(entries), undefined, 2)
      },
    },
  }
}
