// This file needs the barrel while it loads, so the barrel lists store.js before it.
import { Cache } from './index.js'

export class TimedCache<Value> extends Cache<Value> {
  readonly #lifetime: number

  constructor(lifetime: number) {
    super()
    this.#lifetime = lifetime
  }

  override set(key: string, value: Value): this {
    setTimeout(() => this.delete(key), this.#lifetime)
    return super.set(key, value)
  }
}
