/** Triples of (target, source, factor): all at once, or a part at a time. */
export type Program = Int32Array | Iterable<Int32Array>;

export const partsOf = (program: Program): Iterable<Int32Array> =>
  program instanceof Int32Array ? [program] : program;

/** Builds the program that `Engine.multiplyAdd` runs. */
export class ProgramBuilder {
  private words = new Int32Array(3 * 256);
  /** Words written so far: three for each operation. */
  length = 0;

  /** Appends: row target += factor * row source. */
  add(target: number, source: number, factor: number): void {
    if (factor === 0) return;
    if (this.length === this.words.length) this.reserve(1);
    const { words, length } = this;
    words[length] = target;
    words[length + 1] = source;
    words[length + 2] = factor;
    this.length = length + 3;
  }

  /** Makes room for that many more operations at once, which saves copying a long program as it grows. */
  reserve(operations: number): void {
    const needed = this.length + 3 * operations;
    if (needed <= this.words.length) return;
    const larger = new Int32Array(Math.max(needed, 2 * this.length));
    larger.set(this.program());
    this.words = larger;
  }

  /** A view of the operations from word `start` on. */
  program(start = 0): Int32Array {
    return this.words.subarray(start, this.length);
  }
}

/** The program of the transposed linear map. */
export function transposed(program: Program): Program {
  return Array.from(partsOf(program), (part) => {
    const result = new Int32Array(part.length);
    for (let from = 0, to = part.length - 3; to >= 0; from += 3, to -= 3) {
      result[to] = part[from + 1];
      result[to + 1] = part[from];
      result[to + 2] = part[from + 2];
    }
    return result;
  }).reverse();
}
