import type { Field } from '../field/field.js';
import { withRoom } from './scratch.js';
import { type Span, spanOver } from './span.js';

/** The search stopped because there are more solutions than were asked for. */
export const TOO_MANY = -1;
/** The search stopped because it would take more guesses than were allowed. */
export const TOO_HARD = -2;

/** How far a search may go. */
export interface Limits {
  readonly solutions: number;
  /** The base-2 logarithm of the dead ends that it may meet, roughly. */
  readonly guessBits: number;
}

/**
 * Finds every way to pick one vector for each unknown so that they and a constant sum to zero.
 *
 * The options of an unknown lie in the affine space that their differences span over the prime
 * subfield. Elimination takes the unknowns in turn; the search then takes them backwards, and keeps an
 * option only if the unknowns before it can still cancel the sum. Where the differences are
 * independent this is back-substitution, and it guesses only where they are not.
 */
export class ZeroSumSolver {
  /** Solution s picks option `picks[s * stride + u]` for unknown u. */
  picks = new Int32Array(0);
  stride = 0;
  /** The solutions in `picks`, also after a search that stopped early. */
  found = 0;
  /** Elementary steps that the last call took. */
  work = 0;
  readonly span: Span;
  private order = new Int32Array(0);
  /** The rank before each unknown of `order`, and after the last. */
  private ranks = new Int32Array(0);
  private tried = new Int32Array(0);

  constructor(field: Field) {
    this.span = spanOver(field);
  }

  /**
   * Vector 0 is the constant, and the options of unknown u are numbered from `starts[u]` up to
   * `starts[u + 1]`. Each solution is followed by `spare` unused entries of `picks`. Returns the number
   * of solutions, `TOO_MANY` or `TOO_HARD`.
   */
  solve(vectors: Uint16Array, size: number, starts: Int32Array, count: number, limits: Limits, spare = 0): number {
    const { span } = this;
    const rowCount = starts[count];
    this.stride = count + spare;
    this.found = 0;
    this.sortUnknowns(starts, count);
    span.reset(rowCount + count + 1, size);
    for (let row = 0; row < rowCount; row++) span.load(row, vectors, size);
    this.eliminate(starts, count);
    this.work = rowCount * (size + span.rank * (1 + (span.words >> 3)));
    return span.reduce(0) ? 0 : this.search(starts, count, limits);
  }

  /** The longest lists go first, where the search is least likely to have to guess. */
  private sortUnknowns(starts: Int32Array, count: number): void {
    this.order = withRoom(this.order, count);
    const { order } = this;
    for (let unknown = 0; unknown < count; unknown++) {
      const options = starts[unknown + 1] - starts[unknown];
      let i = unknown;
      for (; i > 0 && starts[order[i - 1] + 1] - starts[order[i - 1]] < options; i--) order[i] = order[i - 1];
      order[i] = unknown;
    }
  }

  /** Moves each first option into the constant, and rewrites the options as coordinates. */
  private eliminate(starts: Int32Array, count: number): void {
    this.ranks = withRoom(this.ranks, count + 1);
    const { span, order, ranks } = this;
    for (let level = 0; level < count; level++) {
      const first = starts[order[level]];
      for (let row = first + 1; row < starts[order[level] + 1]; row++) {
        span.subtract(row, first);
        span.reduce(row);
      }
      span.add(0, 0, first);
      span.subtract(first, first);
      ranks[level + 1] = span.rank;
    }
  }

  private search(starts: Int32Array, count: number, limits: Limits): number {
    if (count === 0) {
      this.record(0);
      return 1;
    }
    this.tried = withRoom(this.tried, count);
    const { span, order, ranks, tried } = this;
    const rowCount = starts[count];
    let allowed = 2 ** (limits.guessBits + 2) * (starts[order[0] + 1] - starts[order[0]]) ** 2 + 16 * rowCount;
    let steps = 0;
    let level = count - 1;
    tried[level] = -1;
    // The sum so far, on reaching a level, is in row `rowCount + level`.
    span.add(rowCount + level, 0, starts[0]);
    while (level < count && steps++ < allowed && this.found <= limits.solutions) {
      const row = starts[order[level]] + ++tried[level];
      if (row === starts[order[level] + 1]) level++;
      else if (!span.cancels(rowCount + level, row, ranks[level], ranks[level + 1])) continue;
      else if (level > 0) {
        span.add(rowCount + level - 1, rowCount + level, row);
        tried[--level] = -1;
      } else {
        this.record(count);
        allowed += 2 * rowCount;
      }
    }
    this.work += steps * (4 + (span.words >> 2));
    if (this.found > limits.solutions) return TOO_MANY;
    return level < count ? TOO_HARD : this.found;
  }

  private record(count: number): void {
    const solution = this.found++;
    this.picks = withRoom(this.picks, (solution + 1) * this.stride);
    const { picks, stride, order, tried } = this;
    for (let level = 0; level < count; level++) picks[solution * stride + order[level]] = tried[level];
  }
}
