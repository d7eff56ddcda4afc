/** Matches an id with `?raw` or `?url`, and captures which. It is also valid as a Go regexp. */
export const ASSET_QUERY = /\?(?:[^?]*&)?(raw|url)(?:&|$)/
