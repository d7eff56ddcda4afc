import { watchPaths, type Watched } from '../shared/watch-paths.js'

/** Runs an update again after each change that could matter. Returns the function that ends it. */
export function keepUpdating(first: Watched, update: () => Watched): () => Promise<void> {
  let watched = first
  const open = (): (() => Promise<void>) => {
    const start = watched
    const isCovered = (path: string): boolean => start.concerns(path)
    return watchPaths({ ...start, concerns: (path) => watched.concerns(path) }, () => {
      watched = update()
      // An edit has led to a file that the watch was told to ignore.
      if ([...watched.folders, ...(watched.files ?? [])].every(isCovered)) return
      void close()
      close = open()
    })
  }
  let close = open()
  return () => close()
}
