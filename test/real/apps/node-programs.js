import { cpSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { node } from '../../support/project.js'
import { defineApp } from '../app.js'

/** Each program by the package that it is about. The comments say how that finds its files. */
const PROGRAMS = {
  // A worker that loads scripts by their paths.
  pino: `import pino from 'pino'; pino({ base: null, timestamp: false }).info('plain')`,
  'pino with a transport': `import pino from 'pino'
    pino({ base: null, timestamp: false, transport: { target: 'pino/file', options: { destination: 1 } } }).info('sent')`,
  'pino-pretty': `import pino from 'pino'
    pino({ base: null, timestamp: false, transport: { target: 'pino-pretty', options: { colorize: false } } }).info('pretty')`,
  // A folder that is handed to another package.
  yargs: `import yargs from 'yargs'; yargs(['--help']).scriptName('tool').locale('de').version(false).parse()`,
  // The program's own manifest.
  'yargs with a version': `import yargs from 'yargs'; yargs(['--version']).parse()`,
  // A folder that is found from a choice between import.meta.url and __dirname.
  'figlet as CommonJS': `import { createRequire } from 'node:module'; console.log(createRequire(import.meta.url)('figlet').textSync('one', { font: 'Ghost' }))`,
  // A UMD wrapper that is given require.
  'jsonc-parser': `import { createRequire } from 'node:module'; console.log(createRequire(import.meta.url)('jsonc-parser').parse('[1,] // one'))`,
  // JSON through createRequire.
  svgo: `import { optimize } from 'svgo'; console.log(optimize('<svg><style>a{fill:red}</style><g><a/></g></svg>').data)`,
  'css-tree': `import { lexer } from 'css-tree'; console.log(lexer.matchProperty('color', 'red').error)`,
  // WebAssembly beside the module.
  'sql.js': `import start from 'sql.js'; start().then(({ Database }) => console.log(new Database().exec('select 1 + 1')[0].values))`,
  tiktoken: `import { get_encoding } from 'tiktoken'; console.log(get_encoding('gpt2').encode('one file'))`,
  'source-map': `import { SourceMapConsumer } from 'source-map'
    SourceMapConsumer.with({ version: 3, sources: ['a'], names: [], mappings: 'AAAA' }, null, (map) => console.log(map.originalPositionFor({ line: 1, column: 0 })))`,
  '@electric-sql/pglite': `import { PGlite } from '@electric-sql/pglite'
    const db = new PGlite(); db.query('select 1 as n').then(({ rows }) => (console.log(rows), db.close()))`,
  // Its CommonJS build has tsup's stand-in for import.meta.url.
  '@electric-sql/pglite with an extension': `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url)
    const db = new (require('@electric-sql/pglite').PGlite)({ extensions: require('@electric-sql/pglite/contrib/citext') })
    db.exec("create extension citext; select 'A'::citext = 'a' as same").then(([, { rows }]) => (console.log(rows), db.close()))`,
  'web-tree-sitter': `import { Parser } from 'web-tree-sitter'; Parser.init().then(() => console.log(typeof new Parser().parse))`,
  'yoga-layout': `import Yoga from 'yoga-layout'; console.log(Yoga.Node.create().getChildCount())`,
  // Addons: napi-rs, node-gyp-build, and a path that is computed.
  '@node-rs/xxhash': `import { xxh32 } from '@node-rs/xxhash'; console.log(xxh32('one file'))`,
  '@resvg/resvg-js': `import { Resvg } from '@resvg/resvg-js'
    console.log(new Resvg('<svg xmlns="http://www.w3.org/2000/svg" width="3" height="2"/>', { font: { loadSystemFonts: false } }).render().width)`,
  bcrypt: `import bcrypt from 'bcrypt'; console.log(bcrypt.compareSync('a', bcrypt.hashSync('a', 4)))`,
  bufferutil: `import util from 'bufferutil'; const bytes = Buffer.from('abcd'); util.unmask(bytes, Buffer.from('    ')); console.log(String(bytes))`,
  lightningcss: `import { transform } from 'lightningcss'; console.log(String(transform({ filename: 'a.css', code: Buffer.from('a { color: #ff0000 }'), minify: true }).code))`,
  sharp: `import sharp from 'sharp'
    sharp({ create: { width: 2, height: 1, channels: 3, background: 'red' } }).raw().toBuffer().then(console.log)`,
  // An executable in another package.
  'esbuild-wasm': `import { transform } from 'esbuild-wasm'; transform('let a: 1', { loader: 'ts' }).then(({ code }) => console.log(code))`,
  // Data files.
  figlet: `import figlet from 'figlet'; console.log(figlet.textSync('one', { font: 'Ghost' }))`,
  pdfkit: `import Document from 'pdfkit'; console.log(new Document().font('Times-Bold').widthOfString('one file'))`,
  cowsay: `import cowsay from 'cowsay/index.js'; console.log(cowsay.say({ text: 'one', f: 'tux' }))`,
  'word-list': `import path from 'word-list'; import { readFileSync } from 'node:fs'; console.log(readFileSync(path, 'utf8').slice(0, 9))`,
  jsdom: `import { JSDOM } from 'jsdom'; const { window } = new JSDOM('<p>'); console.log(window.getComputedStyle(window.document.querySelector('p')).display)`,
  'uglify-js': `import uglify from 'uglify-js'; console.log(uglify.minify('var a = 1 + 2').code)`,
  typescript: `import ts from 'typescript'; console.log(ts.sys.readFile(ts.getDefaultLibFilePath({})).length)`,
  // import() with variables.
  stylelint: `import stylelint from 'stylelint'
    stylelint.lint({ code: 'a { color: #ggg }', config: { rules: { 'color-no-invalid-hex': true } } }).then(({ results }) => console.log(results[0].warnings[0].text))`,
  // A CommonJS thread that requires built-ins.
  'xmllint-wasm': `import { validateXML } from 'xmllint-wasm'
    validateXML({ xml: ['<a/>'], schema: ['<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"/></schema>'] }).then(({ valid }) => console.log(valid))`,
  // Files that name other files.
  pug: `import pug from 'pug'; import { fileURLToPath } from 'node:url'
    console.log(pug.renderFile(fileURLToPath(new URL('../views/page.pug', import.meta.url))))`,
  '@grpc/proto-loader': `import { loadSync } from '@grpc/proto-loader'; import { join } from 'node:path'
    console.log(Object.keys(loadSync(join(import.meta.dirname, '../protos/order.proto'))))`,
  // A path that must have no hidden folder in it. The sources of these apps may lie below one.
  'express with a file': `import express from 'express'; import { join } from 'node:path'
    const dotfiles = process.argv[1].endsWith('main.js') ? 'allow' : 'ignore'
    const server = express().get('/', (_, response) => response.sendFile(join(import.meta.dirname, '../views/page.pug'), { dotfiles }))
      .listen(0, '127.0.0.1', async () => { console.log(await (await fetch('http://127.0.0.1:' + server.address().port)).text()); server.close() })`,
  // A search that comes down from the working directory.
  tinyglobby: `import { globSync } from 'tinyglobby'; import { join } from 'node:path'
    console.log(globSync(join(import.meta.dirname, '../protos/*.{proto,txt}')).length)`,
  // An addon in a package for each platform, which is found by a computed name.
  lmdb: `import { open } from 'lmdb'; const db = open({}); db.putSync('a', 1); console.log(db.get('a'))`,
  // All of import.meta.
  meow: `import meow from 'meow'; console.log(meow({ importMeta: import.meta }).pkg.dependencies.meow)`,
  'es-main': `import esMain from 'es-main'; if (esMain(import.meta)) console.log('main')`,
  // A pool of workers.
  piscina: `import Piscina from 'piscina'
    new Piscina({ filename: new URL('../task.js', import.meta.url).href, maxThreads: 1 }).run(2).then(console.log)`,
  tinypool: `import Pool from 'tinypool'
    const pool = new Pool({ filename: new URL('../task.js', import.meta.url).href, minThreads: 1, maxThreads: 1 }); pool.run(3).then((n) => (console.log(n), pool.destroy()))`,
  // Computed and optional requires.
  moment: `import moment from 'moment/moment.js'; moment.locale('de'); console.log(moment.utc(0).format('LL'))`,
  express: `import express from 'express'; console.log(typeof express().listen)`,
  fastify: `import fastify from 'fastify'; fastify().get('/', async () => 'ok').inject('/').then(({ body }) => console.log(body))`,
  ws: `import { WebSocketServer } from 'ws'; console.log(typeof new WebSocketServer({ noServer: true }).handleUpgrade)`,
  handlebars: `import handlebars from 'handlebars'; console.log(handlebars.compile('{{a}}')({ a: 1 }))`,
  prettier: `import { format } from 'prettier'; format('a( 1 )', { parser: 'babel' }).then(console.log)`,
}
/** Only a string names pino-pretty, and meow reads the project's manifest. */
const EMBEDDED = { 'pino-pretty': ['pino-pretty'], meow: ['package.json'] }
/** Rollup's CommonJS plugin breaks these in any build. */
const BROKEN_BY_ROLLUP = ['sql.js', '@grpc/proto-loader']
const embedFor = (name, bundler) =>
  bundler === 'rollup' && BROKEN_BY_ROLLUP.includes(name) ? [name] : (EMBEDDED[name] ?? [])
/** These have nothing to report, which `strict` holds them to. */
const QUIET = ['pino', 'yargs', 'svgo', 'fastify', 'moment', 'handlebars', 'es-main']
/** A CommonJS or IIFE entry may wait too, so every program is built in both formats. */
const BUILDS = [
  ['es', false],
  ['cjs', true],
]

const create = defineApp({
  ...Object.fromEntries(Object.keys(PROGRAMS).map((name) => [name.split(' ')[0], 'latest'])),
  // The last that runs on Node 20.
  jsdom: '^26.0.0',
  stylelint: '~17.16.0',
  // Later ones may be native programs.
  typescript: '^5.0.0',
  '@rollup/plugin-commonjs': 'latest',
  '@rollup/plugin-json': 'latest',
  '@rollup/plugin-node-resolve': 'latest',
  esbuild: 'latest',
  rolldown: 'latest',
  rollup: '^4.0.0',
  vite: '^8.0.0',
})

const BUILD = `const [bundler, singleFile, builds] = JSON.parse(process.argv[2])
const [api, { default: modweave }] = await Promise.all([import(bundler), import('modweave/' + bundler)])
const input = 'src/main.js'
for (const [format, minify] of builds) {
  const plugins = [modweave({ singleFile })]
  const name = format === 'es' ? 'main.mjs' : 'main.cjs'
  const output = { file: 'dist/' + name, format }
  if (bundler === 'rolldown') await api.build({ input, platform: 'node', plugins, output: { ...output, minify } })
  if (bundler === 'esbuild') await api.build({ entryPoints: [input], platform: 'node', plugins, outfile: output.file, format: format === 'es' ? 'esm' : format, minify, logLevel: 'warning' })
  if (bundler === 'vite') await api.build({ plugins, logLevel: 'warn', build: { ssr: input, emptyOutDir: false, minify, rollupOptions: { output: { format, entryFileNames: name } } } })
  if (bundler !== 'rollup') continue
  const [resolve, commonjs, json] = await Promise.all(['node-resolve', 'commonjs', 'json'].map(async (each) => (await import('@rollup/plugin-' + each)).default))
  await (await api.rollup({ input, plugins: [plugins, resolve({ exportConditions: ['node'], preferBuiltins: true }), commonjs(), json()] })).write(output)
}`

// BUNDLERS=vite,rollup,rolldown,esbuild runs them all.
const BUNDLERS = (process.env.BUNDLERS ?? 'rolldown,esbuild').split(',')

test.each(Object.keys(PROGRAMS).flatMap((name) => BUNDLERS.map((bundler) => [name, bundler])))(
  '%s, on %s',
  async (name, bundler) => {
    const app = create({
      'package.json': { name: 'program', version: '1.2.3' },
      'src/main.js': PROGRAMS[name],
      'task.js': 'export default (n) => n * n',
      'views/page.pug': 'include parts/head',
      'views/parts/head.pug': 'h1 One file',
      'protos/order.proto':
        'syntax = "proto3"; import "item.proto"; message Order { Item item = 1; }',
      'protos/item.proto': 'syntax = "proto3"; message Item {}',
      'build.js': BUILD,
    })
    const expected = await app.run('node src/main.js')
    expect(expected).not.toBe('')
    const singleFile = { embed: embedFor(name, bundler), strict: QUIET.includes(name) }
    await app.run(`node build.js '${JSON.stringify([bundler, singleFile, BUILDS])}'`)

    const alone = mkdtempSync(join(tmpdir(), 'modweave-alone-'))
    onTestFinished(() => rmSync(alone, { recursive: true }))
    cpSync(app.path('dist'), alone, { recursive: true })
    for (const file of ['main.mjs', 'main.cjs']) {
      expect(app.read(`dist/${file}`).includes(app.root)).toBe(false)
      // The app's Node is 24, and this one is the repository's.
      const [newer, own] = await Promise.all([
        app.run(`cd ${alone} && XDG_CACHE_HOME=${alone}/.cache TMPDIR=${alone} node ${file}`),
        node([file], {
          cwd: alone,
          env: { XDG_CACHE_HOME: join(alone, '.cache'), TMPDIR: alone, NO_COLOR: '1' },
          timeout: 60_000,
        }),
      ])
      expect([newer, own.stdout + own.stderr], file).toEqual([expected, expected])
    }
    if (name === 'sql.js' && bundler !== 'rollup')
      expect(app.read('dist/main.cjs').length).toBeLessThan(1_200_000)
  },
)
