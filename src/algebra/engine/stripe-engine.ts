import { Field } from '../field.js';
import type { LaneWord, TwistedCode } from './lanes.js';
import { HORNER_MODULUS, SimdEngine } from './simd.js';

/** The doubts of each lane, in buckets of one size. */
export interface DoubtBuckets {
  readonly doubts: Uint32Array;
  readonly counts: Uint32Array;
}

/** Rows that lie in pieces, whose size is a power of two, with other data between them. */
interface Spacing {
  readonly pieceBytes: number;
  readonly strideBytes: number;
}

const END_TO_END: Spacing = { pieceBytes: 2 ** 16, strideBytes: 2 ** 16 };

/** The memory that `decodeLane` borrows for each doubt. */
export const SCRATCH_BYTES_PER_DOUBT = 16;
/** The most copies in one vote. */
export const MAX_COPIES = 64;

/**
 * The SIMD engine over GF(2^16), with the kernels that only files need. These are called far too
 * often to copy their arguments, so every array given to them must come from `allocate`.
 */
export class StripeEngine extends SimdEngine {
  private readonly addresses: Uint32Array;

  constructor(readonly capacityBytes: number) {
    super(Field.of(65_536, HORNER_MODULUS), capacityBytes);
    this.addresses = this.allocateUint32(MAX_COPIES);
  }

  /** This engine, as good as new. No array that it allocated may be used again. */
  emptied(): this {
    this.wasm.freeAfter(this.addresses);
    return this;
  }

  allocateUint16(count: number): Uint16Array {
    const { buffer, byteOffset } = this.allocate(2 * count);
    return new Uint16Array(buffer, byteOffset, count);
  }

  /** For a large array of which little is used, since clearing a used engine's memory would touch all of it. */
  allocateUncleared(count: number): Uint32Array {
    const { buffer, byteOffset } = this.wasm.allocate(4 * count, false);
    return new Uint32Array(buffer, byteOffset, count);
  }

  allocateUint32(count: number): Uint32Array {
    const { buffer, byteOffset } = this.allocate(4 * count);
    return new Uint32Array(buffer, byteOffset, count);
  }

  /**
   * Takes a window of a word's rows into its syndromes, which start as zeros. Windows come from the
   * last to the first, and rows in none of them count as zeros. `cursors` starts at the degree for each
   * vertex, and counts its positions still to come; the rows in windows must ascend with them. With
   * `spacing`, only the window's start and length count, and its pieces lie that far apart.
   */
  addToSyndromes(
    syndromes: Uint16Array,
    code: TwistedCode,
    window: Uint8Array,
    firstRow: number,
    cursors: Uint16Array,
    { pieceBytes, strideBytes }: Spacing = END_TO_END,
  ): void {
    const { degree, width, rowAt, twists } = code;
    const { addWindow, setRowGaps } = this.wasm.kernels;
    const rowBytes = 2 * width;
    const rowLimit = firstRow + window.length / rowBytes;
    const rowZero = window.byteOffset - ((firstRow * rowBytes) / pieceBytes) * strideBytes;
    setRowGaps(Math.log2(pieceBytes / rowBytes), strideBytes - pieceBytes);
    this.wasm.run([cursors], [], (cursorsAt) =>
      addWindow(
        syndromes.byteOffset,
        cursors.length,
        degree,
        rowAt.byteOffset,
        cursorsAt,
        rowZero,
        rowBytes,
        firstRow,
        rowLimit,
        twists.byteOffset,
      ),
    );
    setRowGaps(0, 0);
  }

  /** Adds row `from` of `values`, which is in lane order, to a row of the word. */
  addToRow(word: Uint16Array, row: number, values: Uint16Array, from: number, { width, twists }: TwistedCode): void {
    const bytes = 2 * width;
    this.wasm.kernels.addTwisted(word.byteOffset + row * bytes, values.byteOffset + from * bytes, bytes, twists[row]);
  }

  /** Adds what the rows from `start` up to `end` of a word give to its syndromes. */
  addRowsToSyndromes(
    { word, syndromes }: Pick<LaneWord, 'word' | 'syndromes'>,
    code: TwistedCode,
    start: number,
    end: number,
  ): void {
    const { width, rowEnds, twists } = code;
    this.wasm.withScratch(2 * width, (symbol) =>
      this.wasm.kernels.addRows(
        syndromes.byteOffset,
        word.byteOffset,
        2 * width,
        start,
        end,
        rowEnds.byteOffset,
        twists.byteOffset,
        symbol,
      ),
    );
  }

  /** Corrects one lane in place as far as it can, and returns how many vertices are still unsatisfied. */
  decodeLane(code: TwistedCode, state: LaneWord, lane: number, doubts: Uint32Array): number {
    const { degree, width, rowAt, rowEnds, twists } = code;
    const { word, syndromes, corrected, trusted } = state;
    const { setLaneCode, setLaneWord, decodeLane } = this.wasm.kernels;
    setLaneCode(rowAt.length / degree, degree, 2 * width, rowAt.byteOffset, rowEnds.byteOffset, twists.byteOffset);
    setLaneWord(word.byteOffset, syndromes.byteOffset, corrected.byteOffset, trusted.byteOffset);
    return this.wasm.withScratch(SCRATCH_BYTES_PER_DOUBT * doubts.length, (scratch) =>
      decodeLane(lane, doubts.byteOffset, doubts.length, scratch),
    );
  }

  /** Empties the buckets, and makes them the ones that `vote` and `markMissing` fill. */
  startDoubts({ doubts, counts }: DoubtBuckets, twists: Uint16Array): void {
    counts.fill(0);
    const lanes = counts.length;
    this.wasm.kernels.setBuckets(
      doubts.byteOffset,
      counts.byteOffset,
      doubts.length / lanes,
      twists.byteOffset,
      2 * lanes,
    );
  }

  /** Writes the plurality of the copies' bytes `start` to `end` into the word at `offset`; the losers become doubts. */
  vote(word: Uint8Array, offset: number, copies: readonly Uint8Array[], start: number, end: number): void {
    for (let i = 0; i < copies.length; i++) this.addresses[i] = copies[i].byteOffset + start;
    this.wasm.kernels.vote(word.byteOffset, offset, this.addresses.byteOffset, copies.length, end - start);
  }

  /** Makes every bit of a range of the word a doubt. */
  markMissing(offset: number, bytes: number): void {
    this.wasm.kernels.addMissing(offset, bytes);
  }

  /** Like `set`, without the cost of making a view for each small copy. */
  copy(target: Uint8Array, to: number, source: Uint8Array, from: number, bytes: number): void {
    this.wasm.kernels.copy(target.byteOffset + to, source.byteOffset + from, bytes);
  }

  crc32(data: Uint8Array, start = 0, end = data.length): number {
    return this.wasm.kernels.crc32(data.byteOffset + start, end - start) >>> 0;
  }

  /** Writes the CRC-32 of each unit of `data`, of which one starts every `strideBytes` and the last may be short. */
  crc32Units(target: Uint32Array, data: Uint8Array, unitBytes: number, strideBytes = unitBytes): void {
    this.wasm.kernels.crc32Units(target.byteOffset, data.byteOffset, data.length, unitBytes, strideBytes);
  }

  /** How many of the bytes from `start` to `end` differ between `a` and `b`, read `lag` bytes later. */
  countDifferent(a: Uint8Array, b: Uint8Array, start: number, end: number, lag = 0): number {
    return this.wasm.kernels.countDifferent(a.byteOffset + start, b.byteOffset + start + lag, end - start);
  }

  /** The least period of a range if it repeats at least twice, else 0. */
  period(data: Uint8Array, start: number, end: number): number {
    return this.wasm.kernels.period(data.byteOffset + start, end - start);
  }
}
