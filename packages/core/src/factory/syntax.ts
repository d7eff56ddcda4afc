export const RUNTIME_PACKAGE = 'modweave/runtime'
export const FACTORY_SYNTAX = /['"]modweave\/runtime['"]/

export const RUNTIME_ID = 'modweave-runtime'
/** It looks relative, so that a rule such as "every bare import is external" leaves it alone. */
export const RUNTIME_IMPORT = './modweave-runtime.virtual'
export const RUNTIME_SPECIFIER = /^\.\/modweave-runtime\.virtual$/
