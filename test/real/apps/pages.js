import { cpSync } from 'node:fs'
import { expect, test } from 'vitest'
import { openAlone, pageFor } from '../../support/browser.js'
import { defineApp } from '../app.js'
import { testPage, VITE } from '../page.js'

const create = defineApp({
  ...VITE,
  '@dimforge/rapier2d': 'latest',
  '@vitejs/plugin-legacy': 'latest',
  leaflet: '^1.9.0',
  mermaid: 'latest',
  'monaco-editor': 'latest',
  'pdfjs-dist': 'latest',
  phaser: 'latest',
  react: '^19.0.0',
  'react-dom': '^19.0.0',
  'react-router': 'latest',
  terser: '^5.0.0',
  three: 'latest',
  'vite-plugin-pwa': 'latest',
  'vite-plugin-wasm': 'latest',
})

const marker = (app, to) =>
  cpSync(app.path('node_modules/leaflet/dist/images/marker-icon.png'), app.path(to))

testPage('Rapier through import()', create, {
  imports: `import wasm from 'vite-plugin-wasm'`,
  plugins: 'wasm()',
  files: {
    'main.js': `import('@dimforge/rapier2d').then(({ World, RigidBodyDesc, ColliderDesc }) => {
      const world = new World({ x: 0, y: -9.81 })
      const body = world.createRigidBody(RigidBodyDesc.dynamic())
      world.createCollider(ColliderDesc.ball(1), body)
      for (let step = 0; step < 60; step++) world.step()
      globalThis.result = Math.round(body.translation().y)
    })`,
  },
  result: -5,
})

testPage('Phaser with setPath', create, {
  prepare: (app) => marker(app, 'public/assets/hero.png'),
  files: {
    'public/assets/level.json': { enemies: 3 },
    'main.js': `import * as Phaser from 'phaser'
      new Phaser.Game({ type: Phaser.CANVAS, audio: { noAudio: true }, scene: {
        preload() { this.load.setPath('assets'); this.load.image('hero', 'hero.png'); this.load.json('level', 'level.json') },
        create() { globalThis.result = [this.add.image(0, 0, 'hero').width, this.cache.json.get('level').enemies] },
      } })`,
  },
  result: [25, 3],
})

testPage('three with a glTF and its .bin', create, {
  prepare: (app) => marker(app, 'public/models/skin.png'),
  files: {
    'public/models/triangle.bin': Buffer.from(Float32Array.of(0, 0, 0, 1, 0, 0, 0, 2, 0).buffer),
    'public/models/triangle.gltf': {
      asset: { version: '2.0' },
      scenes: [{ nodes: [0] }],
      nodes: [{ mesh: 0 }],
      meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
      materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } } }],
      textures: [{ source: 0 }],
      images: [{ uri: 'skin.png' }],
      buffers: [{ uri: 'triangle.bin', byteLength: 36 }],
      bufferViews: [{ buffer: 0, byteLength: 36 }],
      accessors: [
        {
          bufferView: 0,
          componentType: 5126,
          count: 3,
          type: 'VEC3',
          min: [0, 0, 0],
          max: [1, 2, 0],
        },
      ],
    },
    'main.js': `import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js'
      new GLTFLoader().load('/models/triangle.gltf', ({ scene: { children: [mesh] } }) => {
        globalThis.result = [mesh.geometry.attributes.position.getY(2), mesh.material.map.image.width]
      })`,
  },
  result: [2, 25],
})

testPage('Leaflet', create, {
  files: {
    'main.js': `import L from 'leaflet'; import 'leaflet/dist/leaflet.css'
      import iconUrl from 'leaflet/dist/images/marker-icon.png'
      document.body.style.height = '200px'
      const image = L.marker([0, 0], { icon: L.icon({ iconUrl }) }).addTo(L.map(document.body).setView([0, 0], 1)).getElement()
      image.decode().then(() => (globalThis.result = [image.naturalWidth, getComputedStyle(image).position]))`,
  },
  result: [25, 'absolute'],
})

testPage('mermaid', create, {
  files: {
    'main.js': `import mermaid from 'mermaid'
      mermaid.render('a', 'graph TD; first-->second').then(({ svg }) => (globalThis.result = svg.includes('second')))`,
  },
  result: true,
})

testPage('pdf.js', create, {
  files: {
    'public/a.pdf': `%PDF-1.1
1 0 obj <</Type /Catalog /Pages 2 0 R>> endobj
2 0 obj <</Type /Pages /Kids [3 0 R] /Count 1>> endobj
3 0 obj <</Type /Page /Parent 2 0 R /MediaBox [0 0 123 50]>> endobj
trailer <</Root 1 0 R>>`,
    'main.js': `import { getDocument, GlobalWorkerOptions } from 'pdfjs-dist'
      GlobalWorkerOptions.workerSrc = new URL('pdfjs-dist/build/pdf.worker.min.mjs', import.meta.url).href
      getDocument({ url: '/a.pdf' }).promise.then((pdf) => pdf.getPage(1)).then(({ view }) => (globalThis.result = view[2]))`,
  },
  result: 123,
})

testPage('monaco-editor', create, {
  files: {
    'main.js': `import * as monaco from 'monaco-editor'
      import Editor from 'monaco-editor/editor/editor.worker.js?worker'
      import Json from 'monaco-editor/language/json/json.worker.js?worker'
      import TypeScript from 'monaco-editor/language/typescript/ts.worker.js?worker'
      self.MonacoEnvironment = { getWorker: (_, label) => new ({ json: Json, typescript: TypeScript }[label] ?? Editor)() }
      monaco.editor.create(document.body, { value: 'export const n: string = 1', language: 'typescript' })
      monaco.editor.onDidChangeMarkers(() => (globalThis.result = monaco.editor.getModelMarkers({})[0]?.code))`,
  },
  result: '2322',
})

testPage('React Router', create, {
  files: {
    'about.js': `import { createElement } from 'react'
      export const Component = () => createElement('p', { ref: (p) => void (globalThis.result = p.textContent) }, 'about')`,
    'main.js': `import { createElement } from 'react'; import { createRoot } from 'react-dom/client'
      import { createHashRouter, Navigate, RouterProvider } from 'react-router'
      const router = createHashRouter([
        { path: '/', element: createElement(Navigate, { to: '/about' }) },
        { path: '/about', lazy: () => import('./about.js') },
      ])
      createRoot(document.body.appendChild(document.createElement('div'))).render(createElement(RouterProvider, { router }))`,
  },
  result: 'about',
})

const WHOLE_PAGE = `<!doctype html><html><head></head><body><script type="module" src="./main.js"></script></body></html>`

testPage('vite-plugin-pwa', create, {
  imports: `import { VitePWA } from 'vite-plugin-pwa'`,
  plugins: `VitePWA({ injectRegister: false, manifest: { name: 'app', theme_color: '#000' } })`,
  files: {
    'index.html': WHOLE_PAGE,
    'main.js': `import { registerSW } from 'virtual:pwa-register'
      if (location.protocol !== 'file:') registerSW()
      fetch(document.querySelector('[rel=manifest]').href).then((response) => response.json()).then(({ name }) => (globalThis.result = name))`,
  },
  beside: /^(?:sw|workbox-\w+)\.js$/,
  result: 'app',
})

testPage('plugin-legacy', create, {
  imports: `import legacy from '@vitejs/plugin-legacy'`,
  plugins: 'legacy()',
  files: {
    'index.html': WHOLE_PAGE,
    'lazy.js': `export const word = 'lazy'`,
    'main.js': `import('./lazy.js').then(({ word }) => (globalThis.result = word))`,
  },
  beside: /-legacy-/,
  result: 'lazy',
})

test('compressed, a React page with Rapier has at most 40% of its size', async () => {
  const app = create({
    'index.html': pageFor('./main.js'),
    'vite.config.js': `import modweave from 'modweave/vite'; import wasm from 'vite-plugin-wasm'
      export default { plugins: [modweave({ singleFile: { compress: true } }), wasm()] }`,
    'main.js': `import { createRoot } from 'react-dom/client'; import { World } from '@dimforge/rapier2d'
      createRoot(document.body).render(String((globalThis.result = new World({ x: 0, y: 7 }).gravity.y)))`,
  })
  const output = await app.run('vite build')
  const [, packed, unpacked] = /index\.html +([\d.]+) MB \(([\d.]+) MB unpacked\)/.exec(output)
  console.log(`${packed} MB of ${unpacked} MB`)
  expect(packed / unpacked).toBeLessThan(0.4)
  await expect.poll((await openAlone(app.read('dist/index.html'))).result).toBe(7)
})
