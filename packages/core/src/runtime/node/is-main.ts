/** `import.meta.main` for a Node that lacks it. */
export default function isMain(url: string): boolean {
  try {
    const script = process.getBuiltinModule('module').createRequire(url).resolve(process.argv[1]!)
    return script === process.getBuiltinModule('url').fileURLToPath(url)
  } catch {
    return false
  }
}
