/**
 * Starts a worker that has a top-level await. Messages wait until it has a listener or has ended,
 * where a browser would drop them.
 */
export default function startAsyncWorker(run: () => Promise<unknown> | undefined): void {
  let held: MessageEvent[] | undefined = []
  const listen = self.addEventListener.bind(self)
  // An assignment to `onmessage` can only be polled for.
  const timer = setInterval(() => self.onmessage && release(), 1)

  function release(): void {
    clearInterval(timer)
    queueMicrotask(() => {
      const events = held ?? []
      held = undefined
      for (const { data, ports } of events)
        dispatchEvent(new MessageEvent('message', { data, ports: [...ports] }))
    })
  }

  listen('message', (event) => {
    if (held) event.stopImmediatePropagation()
    held?.push(event)
  })
  self.addEventListener = (...args: Parameters<typeof listen>) => {
    listen(...args)
    if (args[0] === 'message') release()
  }
  Promise.resolve(run()).then(release, (error: unknown) => {
    release()
    reportError(error)
  })
}
