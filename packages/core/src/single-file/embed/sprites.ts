/** Whether an SVG is of no use as an image: it draws nothing, or the fragment names a symbol. */
export function isOnlyForUse(svg: string, fragment: string): boolean {
  if (!svg.includes('<symbol') && !svg.includes('<defs')) return false
  const symbols = [...svg.matchAll(/<symbol\b[^>]*?\sid=["']([^"']*)/g)].map(([, id]) => `#${id}`)
  const drawn = svg.replaceAll(/<(symbol|defs)\b[^]*?<\/\1>|<!--[^]*?-->/g, '')
  return symbols.includes(fragment) || !/<(?!svg|title|desc|metadata|style|defs|[/?!])/.test(drawn)
}
