/** A string literal that stays text in a script, and in a page around that script. */
export function quote(text: string): string {
  const literal = JSON.stringify(text)
  return text.includes('<') ? literal.replaceAll(/<(?=[!/]|script)/gi, '\\u003c') : literal
}

export function isIdentifierName(text: string): boolean {
  // The Unicode classes take several milliseconds to compile, and most names are ASCII.
  if (/^[a-z$_][\w$]*$/i.test(text)) return true
  return /^[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*$/u.test(text)
}

/** A name as it stands in the braces of an import or an export. */
export function exportName(name: string): string {
  return isIdentifierName(name) ? name : quote(name)
}

/** One entry of an object literal. A plain `__proto__:` would set the prototype instead. */
export function property(key: string, value: string): string {
  return key === '__proto__' ? `[${quote(key)}]: ${value}` : `${quote(key)}: ${value}`
}

/** Declares a function that can be called from anywhere in its scope, even from code above it. */
export function hoisted(name: string, expression: string): string {
  return `function ${name}(){return ${expression}.apply(this,arguments)}`
}
