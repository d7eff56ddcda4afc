export { planCodemod, type Codemod, type Left } from './plan.js'
