/** The order in which a block lists the lengths of its code for code lengths. */
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]

/**
 * Unpacks DEFLATE data (RFC 1951) of a known size. A browser's `DecompressionStream` is
 * asynchronous, and a page would be through with loading before its scripts were back.
 */
export default function inflate(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size)
  let written = 0
  let bit = 0

  /** At least the next 17 bits. */
  function peek(): number {
    const at = bit >>> 3
    return (input[at]! | (input[at + 1]! << 8) | (input[at + 2]! << 16)) >> (bit & 7)
  }

  function read(count: number): number {
    const value = peek() & ((1 << count) - 1)
    bit += count
    return value
  }

  function decode(table: Uint16Array): number {
    const entry = table[peek() & (table.length - 1)]!
    bit += entry & 15
    return entry >> 4
  }

  /** Lengths and distances come in runs of `1 << run` codes, each run with one more extra bit. */
  function readRange(code: number, run: number): number {
    const extra = (code >> run) - 1
    return extra < 1 ? code : (((1 << run) + (code & ((1 << run) - 1))) << extra) + read(extra)
  }

  function readLengths(): [literals: number[], distances: number[]] {
    const [literals, distances, count] = [read(5) + 257, read(5) + 1, read(4) + 4]
    const own: number[] = []
    for (const [at, symbol] of LENGTH_ORDER.entries()) own[symbol] = at < count ? read(3) : 0
    const table = tableOf(own)
    const lengths: number[] = []
    while (lengths.length < literals + distances) {
      const code = decode(table)
      const length = code < 16 ? code : code === 16 ? lengths[lengths.length - 1]! : 0
      for (
        let times =
          code < 16 ? 1 : code === 16 ? 3 + read(2) : code === 17 ? 3 + read(3) : 11 + read(7);
        times--;
      )
        lengths.push(length)
    }
    return [lengths.slice(0, literals), lengths.slice(literals)]
  }

  for (let isLast = 0; !isLast;) {
    isLast = read(1)
    const type = read(2)
    if (type === 0) {
      bit += -bit & 7
      const length = read(16)
      const start = (bit >>> 3) + 2
      output.set(input.subarray(start, start + length), written)
      written += length
      bit = (start + length) * 8
      continue
    }
    const [literals, distances] = (type === 1 ? fixedLengths() : readLengths()).map(tableOf)
    for (let symbol; (symbol = decode(literals!)) !== 256;) {
      if (symbol < 256) {
        output[written++] = symbol
        continue
      }
      const end = written + (symbol === 285 ? 258 : readRange(symbol - 257, 2) + 3)
      const distance = readRange(decode(distances!), 1) + 1
      for (; written < end; written++) output[written] = output[written - distance]!
    }
  }
  return output
}

function fixedLengths(): number[][] {
  const lengthOf = (_: unknown, symbol: number): number =>
    symbol < 144 || symbol > 279 ? 8 : symbol < 256 ? 9 : 7
  return [Array.from({ length: 288 }, lengthOf), Array.from({ length: 32 }, () => 5)]
}

/** For each value of the next bits: the symbol that they start with, and below it the length of its code. */
function tableOf(lengths: number[]): Uint16Array {
  const longest = Math.max(...lengths)
  const table = new Uint16Array(1 << longest)
  for (let length = 1, code = 0; length <= longest; length++, code *= 2) {
    lengths.forEach((own, symbol) => {
      if (own !== length) return
      let reversed = 0
      for (let at = 0; at < length; at++) reversed = (reversed << 1) | ((code >> at) & 1)
      for (; reversed < table.length; reversed += 1 << length)
        table[reversed] = (symbol << 4) | length
      code++
    })
  }
  return table
}
