import type { MaybePromise } from '../base/task.js'
import type { Shape } from '../syntax/exports/shape.js'
import type { Barrel, Reason } from './barrels.js'
import type { Coverage } from './coverage.js'
import type { Cycles } from './cycles.js'
import type { Files } from './files.js'
import type { Mocked } from './mocks.js'
import type { StarIndex } from './star-index.js'

/** Where a name can be imported from instead. */
export interface Trace {
  file: string
  /** `*` for the file's namespace. */
  name: string
  through: Skipped[]
}

/** A barrel on the way. */
interface Skipped {
  file: string
  /** What the name is called there, and the import that it comes from. */
  name: string
  specifier: string
  /** The place of that import among the barrel's, and how many others it has. */
  at: number
  others: number
  /** It passes the name on as a type, though that may be a class. */
  typeOnly?: boolean
  effects?: string[]
}

export interface SurveySettings {
  files: Files
  coverage: Coverage
  /** Nothing for a caller that judges cycles by itself. */
  cycles: Cycles | undefined
  mocked: Mocked
  /** Types are followed too. */
  withTypes?: boolean
  /** For `import type`, which loads nothing, so that no barrel needs to run. */
  onlyTypes?: boolean
}

type Pending<Value> = Map<string, MaybePromise<Value>>

/** What tracing has found out. All importers share it, so a barrel is examined once and a name traced once. */
export class Survey {
  readonly settings: SurveySettings
  readonly barrels: Pending<Barrel | Reason> = new Map()
  /** By barrel, and then by name. */
  readonly traces = new Map<string, Pending<Trace | Reason>>()
  readonly tracesOnServer = new Map<string, Pending<Trace | Reason>>()
  /** By importer, and then by specifier. */
  readonly targets = new Map<string, Pending<string | undefined>>()
  readonly imports: Pending<ReadonlyMap<string, string>> = new Map()
  /** For each file that has been searched, a cycle that it leads to and that needs its order. */
  readonly cyclesBelow = new Map<string, Reason | undefined>()
  readonly places = new Map<Shape, Map<string, number>>()
  readonly stars = new Map<string, StarIndex>()

  constructor(settings: SurveySettings) {
    this.settings = settings
  }

  /** Is told of each file that an answer depends on. */
  consult(_file: string): void {}
}
