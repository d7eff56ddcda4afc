type Init = () => unknown

interface State {
  /** The lowest place on the stack that it leads back to. Infinity once its cycle is complete. */
  low?: number
  error?: [unknown]
}

/**
 * Wraps the function with which a bundler makes a module lazy. It finds the cycles while they run,
 * by Tarjan's algorithm, and gives one member's error to them all.
 */
export default function shareErrors(makeLazy: (body: unknown) => Init): (body: unknown) => Init {
  const stack: State[] = []
  let current: State | undefined
  return (body) => {
    const init = makeLazy(body)
    const state: State = {}
    return () => {
      const parent = current
      const place = stack.length
      if (state.error) throw state.error[0]
      if (state.low !== undefined) {
        if (parent) parent.low = Math.min(parent.low!, state.low)
        return init()
      }
      stack.push((current = state))
      state.low = place
      try {
        return init()
      } catch (error) {
        for (const member of stack.slice(place)) member.error = [error]
        throw error
      } finally {
        current = parent
        if (state.low < place) parent!.low = Math.min(parent!.low!, state.low)
        else for (const member of stack.splice(place)) member.low = Infinity
      }
    }
  }
}
