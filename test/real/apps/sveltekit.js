import { defineApp } from '../app.js'
import { testFramework } from '../framework.js'
import { sourcesIn } from '../sources.js'

const create = defineApp({
  '@sveltejs/adapter-node': '^6.0.6',
  '@sveltejs/kit': '^3.5.3',
  '@sveltejs/vite-plugin-svelte': '^7.3.3',
  '@types/node': '^24.0.0',
  svelte: '^5.61.1',
  'svelte-check': '^4.8.1',
  typescript: '^6.0.0',
  vite: '^8.4.4',
})

testFramework(create, {
  recipe: 'SvelteKit',
  files: ({ script, imports, plugins, compilerOptions }) => ({
    ...sourcesIn('src'),
    'package.json': { imports: { '#lib/*': './src/lib/*' } },
    'tsconfig.json': { extends: '$app/tsconfig', include: ['src'], compilerOptions },
    'vite.config.js': `import adapter from '@sveltejs/adapter-node'
      import { sveltekit } from '@sveltejs/kit/vite'
      ${imports}
      export default { plugins: [sveltekit({ adapter: adapter() }), ${plugins}] }`,
    'src/modweave.d.ts': `/// <reference types="modweave/client" />`,
    'src/app.html': `<!doctype html><html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>`,
    'src/routes/+page.server.ts': `import type { PageServerLoad } from './$types'
      ${script('..', '#lib')}
      export const load: PageServerLoad = () => ({ text })`,
    'src/routes/+page.svelte': `<script lang="ts">
        import type { PageProps } from './$types'
        ${script('..')}
        const { data }: PageProps = $props()
      </script>
      <p class="result">{text}</p><p class="result">{data.text}</p>`,
  }),
  results: 2,
  prepare: 'svelte-kit sync',
  build: 'vite build',
  start: 'node build',
  dev: 'vite dev --host $HOST --port $PORT',
  check: 'svelte-check',
  declaration: '.modweave/types/src/lib/$exports.d.ts',
})
