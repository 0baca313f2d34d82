// Writes words and messages as CSV and JSON.
import type { Field } from '../algebra/field.js';
import { wrongType } from '../base/arguments.js';
import { requireWordShape } from '../codes/code.js';

/** What it takes to read or write a symbol. Every code has both. */
export interface Alphabet {
  /** The field of each element. */
  readonly field: Field;
  /** Elements in a symbol. */
  readonly width: number;
}

export const CSV_HEADER = 'position,symbol';

/** Hex digits for each element of a wide symbol. */
export const hexDigits = (field: Field): number => (field.order > 256 ? 4 : 2);

const encoder = new TextEncoder();
const COMMA = ','.charCodeAt(0);
/** The characters of each number of so many digits, the first in the highest byte. */
function digitsIn(base: number, count: number): Int32Array {
  const table = new Int32Array(base ** count);
  const characters = encoder.encode('0123456789abcdef');
  for (let known = 1, shift = 0; known < table.length; known *= base, shift += 8) {
    for (let digit = base - 1; digit >= 0; digit--)
      for (let rest = 0; rest < known; rest++) table[digit * known + rest] = table[rest] | (characters[digit] << shift);
  }
  return table;
}
const DECIMAL_QUADS = digitsIn(10, 4);
const HEX_PAIRS = digitsIn(16, 2);
/** About the size of a piece of text. */
const PIECE_BYTES = 2 ** 16;
/** Room for a position, a comma and a decimal element. */
const NUMBERS_BYTES = 16;

/** Some text. If it is bytes, the next piece overwrites them. */
type Piece = string | Uint8Array;

/** What surrounds each symbol. If `isNumbered`, its position and a comma come after `before`. */
interface Cell {
  readonly before: string;
  readonly isNumbered: boolean;
  readonly after: string;
}

// These write at `at`, and return where they end. A string for each symbol would cost more than decoding it did.

function writeBytes(text: DataView, at: number, bytes: Uint8Array): number {
  for (let i = 0; i < bytes.length; i++) text.setUint8(at + i, bytes[i]);
  return at + bytes.length;
}

/** For a value below 10^8. It may overwrite three bytes past its end. */
function writeDecimal(text: DataView, at: number, value: number): number {
  const high = (value / 10_000) | 0;
  const first = high === 0 ? value : high;
  const digits = 1 + +(first > 9) + +(first > 99) + +(first > 999);
  text.setInt32(at, DECIMAL_QUADS[first] << (32 - 8 * digits));
  if (high === 0) return at + digits;
  text.setInt32(at + digits, DECIMAL_QUADS[value - 10_000 * high]);
  return at + digits + 4;
}

function writeHex(
  text: DataView,
  at: number,
  elements: Uint16Array,
  first: number,
  end: number,
  digits: number,
): number {
  for (let i = first, to = at; i < end; i++, to += digits) {
    const low = HEX_PAIRS[elements[i] & 255];
    if (digits === 2) text.setUint16(to, low);
    else text.setInt32(to, (HEX_PAIRS[elements[i] >> 8] << 16) | low);
  }
  return at + digits * (end - first);
}

/** The text of the symbols, in pieces: decimal for one element, else hex. */
function* cells({ field, width }: Alphabet, elements: Uint16Array, cell: Cell): Generator<Uint8Array> {
  const [before, after] = [encoder.encode(cell.before), encoder.encode(cell.after)];
  const digits = hexDigits(field);
  const cellBytes = before.length + NUMBERS_BYTES + width * digits + after.length;
  const [count, perPiece] = [elements.length / width, Math.ceil(PIECE_BYTES / cellBytes)];
  const text = new DataView(new ArrayBuffer(Math.min(count, perPiece) * cellBytes));
  const write = (first: number, end: number): number => {
    let at = 0;
    for (let position = first; position < end; position++) {
      at = writeBytes(text, at, before);
      if (cell.isNumbered) {
        at = writeDecimal(text, at, position);
        text.setUint8(at++, COMMA);
      }
      if (width === 1) at = writeDecimal(text, at, elements[position]);
      else at = writeHex(text, at, elements, position * width, (position + 1) * width, digits);
      at = writeBytes(text, at, after);
    }
    return at;
  };
  for (let first = 0; first < count; first += perPiece) {
    yield new Uint8Array(text.buffer, 0, write(first, Math.min(count, first + perPiece)));
  }
}

const rows = (alphabet: Alphabet, word: Uint16Array, prefix: string): Generator<Uint8Array> =>
  cells(alphabet, word, { before: prefix, isNumbered: true, after: '\n' });

/**
 * A word or a message as CSV, in pieces, as the whole may be too long for one string.
 *
 * @throws ListrecError if the word is not whole symbols of that alphabet.
 * @example
 * const text = [...wordCsv(code, code.randomCodeword(1))].join('');
 */
export function* wordCsv(alphabet: Alphabet, word: Uint16Array): Generator<string> {
  const { width } = requireWordShape(alphabet);
  const isNumbers = word instanceof Uint16Array || (Array.isArray(word) && (word as unknown[]).every(Number.isInteger));
  if (!isNumbers || word.length % width !== 0)
    throw wrongType('the word', `a Uint16Array of whole symbols of width ${width}`, word);
  yield `${CSV_HEADER}\n`;
  const decoder = new TextDecoder();
  for (const piece of rows(alphabet, word, '')) yield decoder.decode(piece);
}

/** Several words as one CSV table, numbered in a first column of that name. It reads back as their lists. */
export function* wordsCsv(alphabet: Alphabet, words: readonly Uint16Array[], column: string): Generator<Piece> {
  yield `${column},${CSV_HEADER}\n`;
  for (const [index, word] of words.entries()) yield* rows(alphabet, word, `${index},`);
}

/** A word as a JSON array: numbers for symbols of one element, else hex strings. */
export function* wordJson(alphabet: Alphabet, word: Uint16Array): Generator<Piece> {
  const quote = alphabet.width === 1 ? '' : '"';
  const cell = { before: quote, isNumbered: false, after: quote };
  yield '[';
  yield* cells(alphabet, word.subarray(0, alphabet.width), cell);
  yield* cells(alphabet, word.subarray(alphabet.width), { ...cell, before: `,${quote}` });
  yield ']';
}

/** Several words as a JSON array of arrays. */
export function* wordsJson(alphabet: Alphabet, words: readonly Uint16Array[]): Generator<Piece> {
  yield '[';
  for (const [index, word] of words.entries()) {
    if (index > 0) yield ',';
    yield* wordJson(alphabet, word);
  }
  yield ']';
}
