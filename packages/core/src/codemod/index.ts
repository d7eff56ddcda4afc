export { unifiedDiff } from './diff.js'
export { editOf, planCodemod, type ChangedFile, type Codemod, type Left } from './plan.js'
