/** One name that a module takes from another, or a re-export or a bare import, which have no `local`. */
export interface Link {
  target: string
  local?: string | undefined
}

/** In the place of a local name, where the uses of a module cannot be told. */
export const ANY = '*'
