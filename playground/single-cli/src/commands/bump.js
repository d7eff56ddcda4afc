import semver from 'semver'

export const run = (version, part) => semver.inc(version, part)
