/** The everyday run takes a sample of what `test:all` and CI run. */
export const isEveryday = process.env.EVERYDAY === 'true'

/** The seeds of a property test: a quarter of them in the everyday run. `SEEDS=500` asks for more. */
export function seedsUpTo(count) {
  const length = Number(process.env.SEEDS ?? (isEveryday ? Math.ceil(count / 4) : count))
  return Array.from({ length }, (_, at) => at)
}
