import { defineApp } from '../app.js'
import { testFramework } from '../framework.js'
import { sourcesIn } from '../sources.js'

const create = defineApp({
  typescript: '^6.0.0',
  vitepress: '^1.6.4',
  vue: '^3.5.48',
  'vue-tsc': '^3.4.3',
})

testFramework(create, {
  files: ({ script, imports, plugins, compilerOptions }) => ({
    ...sourcesIn('docs'),
    ...sourcesIn('docs/.vitepress/theme'),
    'tsconfig.json': {
      include: ['docs/**/*.ts', 'docs/**/*.md', 'docs/.vitepress/theme/**/*'],
      compilerOptions: {
        module: 'preserve',
        strict: true,
        noEmit: true,
        skipLibCheck: true,
        types: ['vitepress/client', 'modweave/client'],
        ...compilerOptions,
      },
      vueCompilerOptions: { vitePressExtensions: ['.md'] },
    },
    'docs/.vitepress/config.js': `${imports}
      export default { vite: { plugins: [${plugins}] } }`,
    'docs/.vitepress/theme/index.ts': `import Layout from './Layout.vue'
      export default { Layout }`,
    'docs/.vitepress/theme/Layout.vue': `<script setup lang="ts">${script('.')}</script>
      <template><p class="result">{{ text }}</p><Content /></template>`,
    'docs/index.md': `<script setup lang="ts">${script('.')}</script>\n\n<p class="result">{{ text }}</p>\n`,
  }),
  results: 2,
  build: 'vitepress build docs',
  // `vitepress preview` takes no host, and listens on every interface.
  start: 'vite preview --outDir docs/.vitepress/dist --host $HOST --port $PORT',
  dev: 'vitepress dev docs --host $HOST --port $PORT',
  check: 'vue-tsc',
  declaration: '.modweave/types/docs/lib/$exports.d.ts',
})
