// A chunk of its own, which `syntax/edits.ts` loads at the first use. It is not a public interface.
export { MagicString } from 'magic-string'
