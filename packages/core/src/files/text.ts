import { isUtf8 } from 'node:buffer'
import { closeSync, openSync, readSync } from 'node:fs'
import { attempt, ModweaveError, unlessError } from '../base/errors.js'
import { readBytes } from './disk.js'

/** `latin1` stands for any legacy code page: it keeps each byte, though not its meaning. */
export type Encoding = 'utf8' | 'utf16le' | 'utf16be' | 'latin1'

export interface Text {
  /** With its byte-order mark, if it has one. */
  text: string
  encoding: Encoding
}

export function readText(file: string): Text {
  const text = readSmall(file)
  const isPlain = text !== undefined && !text.includes('\0') && !text.includes('\uFFFD')
  return isPlain ? { text, encoding: 'utf8' } : decode(readBytes(file), file)
}

const BATCH = 256

/**
 * Each file with its text, where that is wanted and can be read. Reads that follow each other take
 * half the time of reads with other work between them, so they are made in batches.
 *
 * @param files It may grow meanwhile.
 */
export function* withTexts(
  files: ReadonlySet<string>,
  wants: (file: string) => boolean,
): Generator<{ file: string; text: Text | undefined }> {
  let batch: string[] = []
  let count = 0
  for (const file of files) {
    batch.push(file)
    if (++count < files.size && batch.length < BATCH) continue
    yield* batch.map((each) => ({ file: each, text: wants(each) ? tryReadText(each) : undefined }))
    batch = []
  }
}

/** Nothing for a file that cannot be read, or is not text. */
export function tryReadText(file: string): Text | undefined {
  return unlessError(attempt(() => readText(file)))
}

const buffer = Buffer.allocUnsafeSlow(64 * 1024)

/** As UTF-8, with the fewest system calls. Nothing for a file that is large or cannot be read. */
export function readSmall(file: string): string | undefined {
  let descriptor: number | undefined
  try {
    descriptor = openSync(file, 'r')
    const size = readSync(descriptor, buffer, 0, buffer.length, 0)
    return size < buffer.length ? buffer.toString('utf8', 0, size) : undefined
  } catch {
    return undefined
  } finally {
    if (descriptor !== undefined) closeSync(descriptor)
  }
}

export function decode(bytes: Buffer, file: string): Text {
  const [first, second, third, fourth] = bytes
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) throw notText(file, 'UTF-32')

  // Without a mark, UTF-16 shows in the empty half of its first character.
  const isLittle = (first === 0xff && second === 0xfe) || second === 0
  const isBig = (first === 0xfe && second === 0xff) || first === 0
  if (isLittle || isBig) {
    if (bytes.length % 2 === 1) throw notText(file, 'UTF-16 that is cut short')
    const little = isLittle ? bytes : Buffer.from(bytes).swap16()
    return { text: little.toString('utf16le'), encoding: isLittle ? 'utf16le' : 'utf16be' }
  }
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1'
  return { text: bytes.toString(encoding), encoding }
}

/** The text of a page, a stylesheet or a classic script, which may declare a legacy encoding. */
export function decodeDeclared(bytes: Buffer, declared: string | undefined, file: string): string {
  const { text, encoding } = decode(bytes, file)
  // A byte-order mark wins over a declaration, and text that could declare UTF-16 is not UTF-16.
  if (
    encoding.startsWith('utf16') ||
    text.startsWith('\uFEFF') ||
    /^(?:utf|$)/i.test(declared ?? '')
  ) {
    if (encoding === 'latin1') throw notUtf8(file, 'its text cannot be read')
    return text.replace(/^\uFEFF/, '')
  }
  try {
    // As a stream, because Node's shortcut for windows-1252 reads `€` as a control character.
    return new TextDecoder(declared).decode(bytes, { stream: true })
  } catch {
    throw notText(file, `the unknown encoding ${declared}`)
  }
}

export function encode({ text, encoding }: Text): Buffer {
  return encoding === 'utf16be'
    ? Buffer.from(text, 'utf16le').swap16()
    : Buffer.from(text, encoding)
}

export function isAscii(text: string): boolean {
  return Buffer.byteLength(text) === text.length
}

/** For a file in a legacy code page, where text that matters is not plain ASCII. */
export function notUtf8(file: string, consequence: string): ModweaveError {
  return new ModweaveError('ENCODING', {
    reason: `This file is in a legacy code page and not in UTF-8, so ${consequence}.`,
    hint: 'Save it as UTF-8.',
    place: { file },
  })
}

function notText(file: string, encoding: string): ModweaveError {
  return new ModweaveError('ENCODING', {
    reason: `This file looks like ${encoding}, or is not text.`,
    hint: 'Save it as UTF-8.',
    place: { file },
  })
}
