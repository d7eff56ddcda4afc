import { defineApp } from '../app.js'
import { testFramework } from '../framework.js'
import { sourcesIn } from '../sources.js'

const create = defineApp({
  '@astrojs/check': '^0.9.12',
  '@astrojs/mdx': '^8.1.6',
  astro: '^7.5.1',
  typescript: '^6.0.0',
})

/** MDX takes only JavaScript imports and exports. */
const asMdx = (script) =>
  script.replace(/^(?:\/\/|void ).*\n/gm, '').replace(/^const/gm, 'export const')

testFramework(create, {
  recipe: 'Astro',
  files: ({ script, imports, plugins, compilerOptions }) => ({
    ...sourcesIn('src'),
    ...sourcesIn('src/notes'),
    ...sourcesIn('src/browser'),
    'tsconfig.json': {
      extends: 'astro/tsconfigs/strict',
      include: ['.astro/types.d.ts', 'src'],
      compilerOptions,
    },
    'astro.config.js': `import mdx from '@astrojs/mdx'
      ${imports}
      export default { integrations: [mdx()], devToolbar: { enabled: false }, vite: { plugins: [${plugins}] } }`,
    'src/modweave.d.ts': `/// <reference types="modweave/client" />`,
    'src/notes/note.mdx': `${asMdx(script('.'))}\n<p class="result">{text}</p>\n`,
    'src/pages/index.astro': `---\nimport Note from '../notes/note.mdx'${script('..')}---
      <html><body>
        <p class="result">{text}</p><Note /><p class="result" id="late"></p>
        <script>${script('../browser')}
          document.querySelector('#late')!.textContent = text
        </script>
      </body></html>`,
  }),
  results: 3,
  build: 'astro build',
  start: 'astro preview --host $HOST --port $PORT',
  dev: 'astro dev --ignore-lock --host $HOST --port $PORT',
  check: 'astro check',
  declaration: '.modweave/types/src/notes/lib/$exports.d.ts',
})
