/** A file of this folder as one minified expression for its default export. See `scripts/minified.js`. */
declare module '*?minified' {
  const expression: string
  export default expression
}
