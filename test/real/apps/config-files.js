import { expect, test } from 'vitest'
import { defineApp } from '../app.js'

const LATEST = `jiti tsx vite @vitejs/plugin-react @vitejs/plugin-vue vue @tailwindcss/vite @tailwindcss/forms
  eslint @eslint/js globals typescript-eslint eslint-plugin-vue lodash date-fns`

const create = defineApp({
  ...Object.fromEntries(LATEST.split(/\s+/).map((name) => [name, 'latest'])),
  // The last with a config file.
  tailwindcss: '^3.4.0',
  typescript: '^5.9.0',
})

/** In the forms that each tool's guide gives. */
const CONFIGS = {
  'vite.config.ts': `import { resolve } from 'node:path'; import react from '@vitejs/plugin-react'; import { defineConfig, type UserConfig } from 'vite'
    export default defineConfig({ plugins: [react()], resolve: { alias: { '@': resolve(__dirname, 'src') } } } satisfies UserConfig)`,
  'vite.config.mts': `import { fileURLToPath, URL } from 'node:url'; import tailwind from '@tailwindcss/vite'; import vue from '@vitejs/plugin-vue'; import { defineConfig, loadEnv } from 'vite'
    import manifest from './package.json'
    export default defineConfig(({ mode }) => ({ plugins: [vue(), tailwind()], define: { name: manifest.name, env: loadEnv(mode, process.cwd()) }, resolve: { alias: { '@': fileURLToPath(new URL('./src', import.meta.url)) } } }))`,
  'tailwind.config.js': `export default { content: ['./src/**/*.html'], plugins: [require('@tailwindcss/forms')] }`,
  'tailwind.config.cjs': `const { fontFamily } = require('tailwindcss/defaultTheme'); module.exports = { theme: { fontFamily }, plugins: [require('@tailwindcss/forms')] }`,
  'tailwind.config.ts': `import type { Config } from 'tailwindcss'; import { fontFamily } from 'tailwindcss/defaultTheme'; import plugin from 'tailwindcss/plugin'
    export default { content: [], theme: { fontFamily }, plugins: [plugin(() => {}), require('@tailwindcss/forms')] } satisfies Config`,
  'old-tailwind.config.ts': `import type { Config } from 'tailwindcss'; const config: Config = { content: ['a'] }; module.exports = config`,
  'eslint.config.mjs': `import js from '@eslint/js'; import vue from 'eslint-plugin-vue'; import { defineConfig } from 'eslint/config'; import globals from 'globals'
    export default defineConfig([js.configs.recommended, vue.configs['flat/essential'], { languageOptions: { globals: globals.browser } }])`,
  'eslint.config.ts': `import js from '@eslint/js'; import { defineConfig } from 'eslint/config'; import tseslint from 'typescript-eslint'
    export default defineConfig(js.configs.recommended, tseslint.configs.recommended)`,
  'eslint.config.cts': `import js = require('@eslint/js'); import { chunk } from 'lodash'; export = [js.configs.recommended, chunk([1, 2], 1)]`,
}

const PRINT = `const [loader, file] = process.argv.slice(2)
  const url = new URL(file, import.meta.url).href
  let value = loader === 'modweave' ? await (await import('modweave/node')).load(url)
    : loader === 'jiti' ? await (await import('jiti')).createJiti(import.meta.url).import(url) : await import(url)
  while (value.default) value = value.default
  if (typeof value === 'function') value = value({ mode: 'production' })
  const outline = (each, depth) => typeof each !== 'object' || !each ? (typeof each === 'function' ? 'function' : each)
    : depth > 3 ? 'object' : Object.fromEntries(Object.entries(each).filter(([key]) => key !== 'default').sort().map(([key, inner]) => [key, outline(inner, depth + 1)]))
  console.log(JSON.stringify(outline(value, 1)))`

test.each(
  Object.keys(CONFIGS).flatMap((name) => ['module', 'commonjs'].map((type) => [name, type])),
)('%s in a package of type %s', async (name, type) => {
  const app = create({
    [`app/${name}`]: CONFIGS[name],
    'app/package.json': { name: 'app', type: type === 'module' ? type : undefined },
    'print.js': PRINT,
  })
  const print = (loader, flags = '') =>
    app.run(`node --no-warnings ${flags} print.js ${loader} app/${name}`)
  const peers = await Promise.allSettled([print('jiti'), print('tsx', '--import tsx')])
  const outputs = peers.flatMap(({ value }) => value ?? [])
  console.log(`note: ${name}, ${type}: jiti ${peers[0].status}, tsx ${peers[1].status}`)
  expect(outputs).toContain(await print('modweave'))
})

test('instances and factories of lodash and Vue, and a barrel over date-fns', async () => {
  const app = create({
    'src/parts.js': `export { uniqueId } from 'lodash'; export { reactive } from 'vue'`,
    'src/main.js': `import { factory } from 'modweave/runtime'; import { uniqueId } from 'lodash' with { instance: 'a' }
      const create = factory(() => import('./parts.js'), { copy: 'all' }), [a, b] = [await create(), await create()]
      console.log([uniqueId(), a.uniqueId(), a.uniqueId(), b.uniqueId(), a.reactive === b.reactive, a.reactive({ n: 7 }).n].join())`,
    'vite.config.js': `import modweave from 'modweave/vite'
      export default { plugins: [modweave()], ssr: { noExternal: true }, build: { ssr: 'src/main.js' } }`,
    'dates/add.ts': `export { addDays, type Interval } from 'date-fns'`,
    'dates/all.ts': `export * from 'date-fns/format'`,
    'use.ts': `import { addDays, format, type FormatOptions, type Interval } from './dates/index.js'`,
    'tsconfig.json': {
      compilerOptions: { module: 'nodenext', noEmit: true, skipLibCheck: true, types: [] },
      files: ['use.ts'],
    },
  })
  await app.run('vite build')
  expect(await app.run('node dist/main.js')).toBe('1,1,2,1,false,7\n')
  await app.run('modweave barrel dates')
  expect(await app.run('tsc')).toBe('')
})
