import { defineApp } from '../app.js'
import { testFramework } from '../framework.js'
import { sourcesIn } from '../sources.js'

const create = defineApp({
  '@react-router/dev': '^8.5.5',
  '@react-router/node': '^8.5.5',
  '@react-router/serve': '^8.5.5',
  '@types/react': '^19.0.0',
  '@types/react-dom': '^19.0.0',
  isbot: '^5.0.0',
  react: '^19.3.1',
  'react-dom': '^19.3.1',
  'react-router': '^8.5.5',
  typescript: '^7.1.2',
  vite: '^8.4.4',
})

testFramework(create, {
  recipe: 'React Router',
  files: ({ script, imports, plugins, compilerOptions }) => ({
    ...sourcesIn('app'),
    ...sourcesIn('app/.server'),
    'tsconfig.json': {
      include: ['app', 'app/.server/**/*', '.react-router/types/**/*'],
      compilerOptions: {
        module: 'preserve',
        jsx: 'react-jsx',
        strict: true,
        noEmit: true,
        skipLibCheck: true,
        types: ['vite/client', 'modweave/client'],
        rootDirs: ['.', './.react-router/types'],
        ...compilerOptions,
      },
    },
    'vite.config.js': `import { reactRouter } from '@react-router/dev/vite'
      ${imports}
      export default { plugins: [reactRouter(), ${plugins}] }`,
    'app/routes.ts': `import { index } from '@react-router/dev/routes'
      export default [index('routes/home.tsx')]`,
    'app/root.tsx': `import { Outlet, Scripts } from 'react-router'
      export default function Root() {
        return <html><head /><body><Outlet /><Scripts /></body></html>
      }`,
    'app/.server/data.ts': `${script('.')}export const data = { text }`,
    'app/routes/home.tsx': `import type { Route } from './+types/home'
      import { data } from '../.server/data'
      ${script('..')}
      export const loader = () => data
      export default function Home({ loaderData }: Route.ComponentProps) {
        return <><p className="result">{text}</p><p className="result">{loaderData.text}</p></>
      }`,
  }),
  results: 2,
  build: 'react-router build',
  start: 'react-router-serve build/server/index.js',
  dev: 'react-router dev --host $HOST --port $PORT',
  check: 'react-router typegen && tsc',
  declaration: '.modweave/types/app/.server/lib/$exports.d.ts',
})
