// The parts of Jest's transformer interface that we use. Its own types would be one more package to install.

export interface TransformContext {
  config: {
    rootDir: string
    automock: boolean
    cacheDirectory: string
    haste: { defaultPlatform?: string | null; platforms?: string[] }
    moduleDirectories: string[]
    moduleFileExtensions: string[]
    modulePaths?: string[]
    resolver?: string
    setupFiles: string[]
    setupFilesAfterEnv: string[]
    moduleNameMapper: [pattern: string, replacement: string | string[]][]
    testEnvironment: string
    testEnvironmentOptions: { customExportConditions?: string[] }
  }
  configString: string
  instrument: boolean
  /** The file runs as an ES module. */
  supportsStaticESM?: boolean
  transformerConfig?: unknown
}

export interface Transformer {
  readonly canInstrument?: boolean | undefined
  getCacheKey?:
    | ((source: string, filename: string, context: TransformContext) => string)
    | undefined
  process(source: string, filename: string, context: TransformContext): { code: string }
}
