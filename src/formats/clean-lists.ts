// The fast reader of lists, for CSV exactly as `encode` prints it.
import { type Alphabet, CSV_HEADER, hexDigits } from './words.js';

/** What the rows of a file must look like. */
export interface RowShape extends Alphabet {
  /** The number of positions. */
  readonly length: number;
}

/** Takes one row. `symbol` is overwritten by the next. `weight` is the text of that cell, if it has any. */
export type RowSink = (position: number, symbol: Uint16Array, line: number, weight?: string) => void;

const LF = 0x0a;
const CR = 0x0d;
const COMMA = 0x2c;
const ZERO = 0x30;
/** V8 compiles a function that returns now and then sooner, and better, than one long loop. */
const LINES_PER_CALL = 256;
const HEADER = new TextEncoder().encode(CSV_HEADER);
/** The value of a byte that is no hex digit: so large that the element fails its range check. */
const NOT_HEX = 2 ** 16;
const HEX_VALUE = Int32Array.from({ length: 256 }, (_, byte) => {
  const value = Number.parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(value) ? NOT_HEX : value;
});

/** Reads from the bytes themselves, with no string for any row. */
class Scanner {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  take(byte: number): boolean {
    if (this.isDone || this.bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  lineEnd(): boolean {
    if (this.take(LF)) return true;
    if (!this.take(CR)) return this.isDone;
    this.take(LF);
    return true;
  }

  header(): boolean {
    return HEADER.every((byte) => this.take(byte));
  }

  /** A whole number, or -1 if no digit is next. */
  decimal(): number {
    const { bytes, at: start } = this;
    let value = 0;
    let at = start;
    for (const end = bytes.length; at < end; at++) {
      const digit = bytes[at] ^ ZERO;
      if (digit > 9) break;
      value = 10 * value + digit;
    }
    this.at = at;
    return at === start ? -1 : value;
  }

  symbol(symbol: Uint16Array, order: number, digits: number): boolean {
    if (symbol.length === 1) {
      const value = this.decimal();
      symbol[0] = value;
      return value >= 0 && value < order;
    }
    const { bytes } = this;
    let { at } = this;
    if (at + symbol.length * digits > bytes.length) return false;
    for (let lane = 0; lane < symbol.length; lane++) {
      let value = (HEX_VALUE[bytes[at]] << 4) | HEX_VALUE[bytes[at + 1]];
      if (digits === 4) value = (value << 8) | (HEX_VALUE[bytes[at + 2]] << 4) | HEX_VALUE[bytes[at + 3]];
      at += digits;
      if (value >= order) return false;
      symbol[lane] = value;
    }
    this.at = at;
    return true;
  }
}

/**
 * Reads CSV as `encode` prints it, joined or shuffled at will. Returns false at the first thing that is
 * anything else, faults included: the tolerant reader then starts over, and gives the same rows again.
 */
export function readCleanRows(bytes: Uint8Array, { field, width, length }: RowShape, sink: RowSink): boolean {
  const scanner = new Scanner(bytes);
  const symbol = new Uint16Array(width);
  const digits = hexDigits(field);
  const readLines = (first: number): boolean => {
    for (let line = first; line < first + LINES_PER_CALL && !scanner.isDone; line++) {
      const position = scanner.decimal();
      if (position < 0) {
        if (!scanner.lineEnd() && !(scanner.header() && scanner.lineEnd())) return false;
      } else if (position >= length || !scanner.take(COMMA)) return false;
      else if (!scanner.lineEnd()) {
        if (!scanner.symbol(symbol, field.order, digits) || !scanner.lineEnd()) return false;
        sink(position, symbol, line);
      }
    }
    return true;
  };
  for (let line = 1; !scanner.isDone; line += LINES_PER_CALL) if (!readLines(line)) return false;
  return true;
}
