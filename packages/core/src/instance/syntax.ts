import { anyOf, VIRTUAL_ID } from '../base/patterns.js'

const ATTRIBUTES = /\b(?:with|assert)['"]?\s*:?\s*\{[^}]*\b(?:instance|replace:|share|copy)/
const COMPUTED_OPTIONS =
  /\bimport\(\s*['"`][^'"`]*['"`]\s*,\s*(?:[\w$]|\{\s*(?:\.\.\.|with\s*:\s*(?:[\w$]|\{\s*\.\.\.)))/

/** Text that every import with one of our attributes has, and every one that may hide some. */
export const INSTANCE_SYNTAX = anyOf([ATTRIBUTES, COMPUTED_OPTIONS])

/** Matches the id of a copy, or a specifier for one, and captures its instance's key. */
export const COPY = /[?&]modweave-instance=([\w-]+)/

/** Matches the copies that hold a definition for `factory`. */
export const FACTORY_COPY = /[?&]modweave-instance=_/

/** Other plugins' helpers for a copy, such as `\0a.js?modweave-instance=…?commonjs-proxy`. */
const HELPER = anyOf([VIRTUAL_ID, /\?.*\?/])

/** Hook filters for the ids of copies. JSON has no imports to redirect, and needs no definition. */
export const COPY_ID = { include: COPY, exclude: HELPER }
const NO_IMPORTS = anyOf([HELPER, /^[^?]*\.json\?/])
export const INSTANCE_COPY_ID = { include: /[?&]modweave-instance=[^_]/, exclude: NO_IMPORTS }
export const FACTORY_COPY_ID = { include: FACTORY_COPY, exclude: NO_IMPORTS }
