// Runs cases with Windows' Node and the bundlers' Windows builds, under Wine.
import { execFileSync, spawnSync } from 'node:child_process'
import * as fs from 'node:fs'
import { join } from 'node:path'
import { windowsNodeOf } from '../other-node.js'
import { copySources, folderOf, REPOSITORY } from './checkout.js'

const COMPILER = 'x86_64-w64-mingw32-gcc'
const FOR_WINDOWS = ['--os=win32', '--cpu=x64', '--ignore-scripts']

/** Programs in Go and Rust get random bytes from bcryptprimitives.dll, which Wine 8 lacks. */
const RANDOM_BYTES = `#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID bytes, ULONG length);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T length) {
  return SystemFunction036(bytes, (ULONG)length);
}`

/** Runs Node with these arguments in a copy of the repository, and answers whether it succeeded. */
export function runOnWindows(args) {
  const missing = ['wine', COMPILER].filter((tool) => spawnSync(tool, ['--version']).error)
  if (missing.length > 0) {
    throw new Error(
      `This set needs ${missing.join(' and ')}. On Debian or Ubuntu:\n` +
        '  sudo apt-get install wine wine64 gcc-mingw-w64-x86-64',
    )
  }
  const folder = folderOf('windows')
  const env = prepareWine(join(folder, 'wine'))
  const cwd = prepareCheckout(join(folder, 'repository'))
  const node = windowsNodeOf(20)

  // Node under Wine cannot use a Unix pipe as a standard stream.
  const log = join(folder, 'output.log')
  console.log(`The output is shown at the end. Until then it is in ${log}.`)
  const output = fs.openSync(log, 'w')
  const { status } = spawnSync('wine', [node, ...args], {
    cwd,
    env,
    stdio: ['ignore', output, output],
  })
  fs.closeSync(output)
  console.log(fs.readFileSync(log, 'utf8'))
  return status === 0
}

/** Makes a Wine prefix at the first call, and gives the environment that selects it. */
function prepareWine(prefix) {
  // The overrides keep Wine from offering to download Mono and Gecko.
  const env = {
    ...process.env,
    WINEPREFIX: prefix,
    WINEDEBUG: '-all',
    WINEDLLOVERRIDES: 'mscoree,mshtml=',
  }
  const library = join(prefix, 'drive_c/windows/system32/bcryptprimitives.dll')
  const ready = join(prefix, 'ready')
  if (fs.existsSync(ready)) return env
  execFileSync('wine', ['winecfg', '-v', 'win10'], { env, stdio: 'ignore' })
  if (!fs.existsSync(library)) {
    const args = ['-shared', '-o', library, '-x', 'c', '-', '-ladvapi32']
    execFileSync(COMPILER, args, { input: RANDOM_BYTES })
  }
  fs.writeFileSync(ready, '')
  return env
}

/** The repository with its locked dependencies as they are on Windows. */
function prepareCheckout(copy) {
  copySources(copy)
  const lock = fs.readFileSync(join(REPOSITORY, 'package-lock.json'))
  const installed = join(copy, 'node_modules/installed-lock.json')
  if (fs.existsSync(installed) && fs.readFileSync(installed).equals(lock)) return copy
  fs.writeFileSync(join(copy, 'package-lock.json'), lock)
  const quiet = ['--loglevel=error', '--no-audit', '--no-fund', '--prefer-offline']
  execFileSync('npm', ['ci', ...FOR_WINDOWS, ...quiet], { cwd: copy, stdio: 'inherit' })
  fs.writeFileSync(installed, lock)
  return copy
}
