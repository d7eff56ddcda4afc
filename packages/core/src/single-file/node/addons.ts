import { basename } from 'node:path'
import { ModweaveError } from '../../base/errors.js'
import { isFile, readBytes } from '../../files/disk.js'
import { child, dirname } from '../../files/paths.js'
import { enclosingPackage, installedFolder, type PackageFolder } from '../../resolve/packages.js'
import { filesBelow } from '../embed/contents.js'

const HERE = `${process.platform}-${process.arch}`
/** By the header's ABI, which most systems leave unset. */
const ELF_SYSTEMS: Record<number, string> = { 9: 'freebsd', 12: 'openbsd' }
const ARCHITECTURES: Record<number, string> = {
  0x3e: 'x64',
  0xb7: 'arm64',
  0x28: 'arm',
  0x8664: 'x64',
  0xaa64: 'arm64',
  0x14c: 'ia32',
  0x7: 'x64',
  0xc: 'arm64',
}

/** By the header of its ELF, Mach-O or PE file. */
export function platformOf(file: string): string {
  const bytes = readBytes(file)
  const magic = bytes.toString('latin1', 0, 4)
  const [system, at] =
    magic === '\x7fELF'
      ? [
          ELF_SYSTEMS[bytes[7]!] ??
            (/darwin|win32/.test(process.platform) ? 'linux' : process.platform),
          18,
        ]
      : magic === '\xcf\xfa\xed\xfe'
        ? ['darwin', 4]
        : magic.startsWith('MZ') && bytes.length > 64
          ? ['win32', bytes.readUInt32LE(60) + 4]
          : [magic === '\xca\xfe\xba\xbe' ? 'darwin' : process.platform, Infinity]
  return `${system}-${(at + 2 <= bytes.length && ARCHITECTURES[bytes.readUInt16LE(at)]) || process.arch}`
}

/** The package around a file, where that is built with node-gyp. */
function nativePackageAround(file: string): PackageFolder | undefined {
  const found = enclosingPackage(dirname(file))
  const isNative =
    found &&
    (isFile(child(found.folder, 'binding.gyp')) ||
      ['gypfile', 'binary'].some((key) => key in found.manifest!))
  return isNative ? found : undefined
}

/** Of such a package: the optional dependencies that hold its addon for this machine, as `a-linux-x64` does. */
export function prebuildsAround(file: string): string[] {
  const { folder = '', manifest } = nativePackageAround(file) ?? {}
  return Object.keys(manifest?.optionalDependencies ?? {}).filter(
    (name) => name.includes(HERE) && installedFolder(name, folder) !== undefined,
  )
}

/** Of such a package: its own addons for this machine. */
export function addonsAround(file: string): string[] {
  const { folder } = nativePackageAround(file) ?? {}
  const addons = folder
    ? filesBelow(folder, (each) => !/\/(?:obj|obj\.target|deps)$/.test(each))
    : []
  return addons.filter(
    (each) => each.endsWith('.node') && !/android/.test(each) && platformOf(each) === HERE,
  )
}

export function addonNamed(name: string, from: string): string | undefined {
  const addons = addonsAround(from).filter((each) =>
    [name, `${name}.node`].includes(basename(each)),
  )
  return addons.find((each) => each.includes('/Release/')) ?? addons[0]
}

/** The shared libraries in some folders that an addon names, and those that they name. */
export function librariesFor(addon: string, folders: readonly string[]): string[] {
  const all = folders
    .flatMap((folder) => filesBelow(folder))
    .filter((each) => /\.(?:so(?:\.[\d.]+)?|dylib|dll)$/.test(each))
  const needed = new Set(all.length > 0 ? [addon] : [])
  for (const file of needed) {
    const bytes = readBytes(file)
    for (const library of all) if (bytes.includes(basename(library))) needed.add(library)
  }
  return [...needed].slice(1)
}

export function tiedToPlatform(fileName: string, addons: readonly string[]): ModweaveError {
  const platforms = [...new Set(addons.map(platformOf))].join(' and ')
  return new ModweaveError('NATIVE_ADDON', {
    reason: `${fileName} runs only on ${platforms}, because of the native addon ${[...new Set(addons.map((each) => basename(each)))].join(', ')}.`,
    hint: 'Build it once on each platform, or mark the package as external and install it beside the output.',
    value: platforms,
  })
}
