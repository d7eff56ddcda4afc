// The pipeline for a host that cannot wait, with the code of its features imported up front. It is
// not a public interface.
import * as barrel from './barrel/index.js'
import * as direct from './direct/index.js'
import * as factory from './factory/index.js'
import * as folder from './folder/index.js'
import * as glob from './glob/index.js'
import * as instance from './instance/index.js'
import * as syntax from './syntax/index.js'
import { provideCode } from './weave/code.js'

provideCode({ syntax, glob, folder, barrel, direct, instance, factory })

export { standaloneHost } from './base/host.js'
export { runSync } from './base/task.js'
export { Pipeline } from './weave/pipeline.js'
