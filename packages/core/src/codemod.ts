// What `modweave direct` builds on. It is not a public interface.
export { describePlace } from './base/errors.js'
export {
  editOf,
  planCodemod,
  unifiedDiff,
  type ChangedFile,
  type Codemod,
} from './codemod/index.js'
export { realPath } from './files/disk.js'
export { relative, resolve } from './files/paths.js'
export { applyEdits } from './files/write.js'
