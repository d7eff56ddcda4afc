import { defineApp } from '../app.js'
import { testFramework } from '../framework.js'
import { sourcesIn } from '../sources.js'

const create = defineApp({ nuxt: '^4.7.1', typescript: '^6.0.0', 'vue-tsc': '^3.4.3' })

const references = ['app', 'server', 'shared', 'node'].map((name) => ({
  path: `./.nuxt/tsconfig.${name}.json`,
}))
const component = (script, more = '') =>
  `<script setup lang="ts">${script}</script><template><p class="result">{{ text }}</p>${more}</template>`

testFramework(create, {
  recipe: 'Nuxt',
  files: ({ script, imports, plugins, compilerOptions }) => ({
    ...sourcesIn('app'),
    'tsconfig.json': { files: [], references },
    'nuxt.config.ts': `${imports}
      export default defineNuxtConfig({
        compatibilityDate: '2025-07-15',
        telemetry: false,
        devtools: { enabled: false },
        typescript: { tsConfig: ${JSON.stringify({ compilerOptions })} },
        vite: { plugins: [${plugins}] },
      })`,
    'app/modweave.d.ts': `/// <reference types="modweave/client" />`,
    'app/app.vue': component(script('.'), '<ByAlias />'),
    'app/components/ByAlias.vue': component(script('~')),
  }),
  results: 2,
  prepare: 'nuxt prepare',
  build: 'nuxt build',
  start: 'node .output/server/index.mjs',
  dev: 'nuxt dev --host $HOST --port $PORT',
  check: 'nuxt typecheck',
  settingsFile: 'nuxt.config.ts',
  declaration: '.modweave/types/app/lib/$exports.d.ts',
})
