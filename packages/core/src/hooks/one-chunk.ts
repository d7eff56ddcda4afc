/**
 * One chunk from Rolldown, alone or within Vite. It keeps lazy modules lazy by itself, but without
 * the strict order it runs one that is also imported statically too late. On demand, that order
 * adds nothing to a program that does not need it.
 */
export const NATIVELY_LAZY = {
  hasLinker: false,
  /** Before it, one chunk runs modules out of order, and calls lazy ones that it has left out. */
  oldestRolldown: '1.2.1',
  oneChunk: { codeSplitting: false, strictExecutionOrder: true },
  experimental: { onDemandWrapping: true },
}

/** One chunk from Rollup, alone or within Vite 7 and earlier. */
export const LAZY_BY_LINKER = {
  hasLinker: true,
  // Without indenting, each module's code stands in the chunk exactly as Rollup reports it.
  oneChunk: { inlineDynamicImports: true, indent: false },
}
