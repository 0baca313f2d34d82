// Fills the same erased positions in many words at once, from checks with any exponents.
//
// With e erasures, e consecutive checks are a Vandermonde system, whose inverse has a closed form. So the solver takes
// the window of e exponents with the fewest gaps, and treats only the gaps as unknowns for the other checks to settle.
// That costs the cube of the gaps, where plain elimination costs the cube of the erasures.
import { type MatrixRows, paddedWidth } from '../../../algebra/engine/matrix-engine.js';
import { type Elimination, eliminate, replay } from '../../../algebra/recorded-elimination.js';
import { addPowerSums, forneyFactors, locatorOf, type PowerSums } from './power-sums.js';

/** The recorded elimination takes 12 bytes for the square of this. */
export const MAX_GAPS = 2048;
/** Checks beyond those that the gaps need, in case some are dependent, and to test the result with. */
const SPARE_CHECKS = 64;
const POSITIONS_AT_ONCE = 1024;

/** The first check of the window of `length` exponents that holds the most checks, and their number. */
export function fullestWindow(exponents: readonly number[], length: number): { first: number; count: number } {
  let best = { first: 0, count: 0 };
  for (let first = 0, end = 0; first < exponents.length; first++) {
    while (exponents[end] < exponents[first] + length) end++;
    if (end - first > best.count) best = { first, count: end - first };
  }
  return best;
}

/** The gaps among the exponents that filling so many erasures has to bridge. */
export const gapsFor = (exponents: readonly number[], erasures: number): number =>
  erasures - fullestWindow(exponents, erasures).count;

/** Rows of `width` elements, in the order given. */
export function pickRows(matrix: Uint16Array, width: number, rows: readonly number[]): Uint16Array {
  const picked = new Uint16Array(rows.length * width);
  for (const [i, row] of rows.entries()) picked.set(matrix.subarray(row * width, (row + 1) * width), i * width);
  return picked;
}

export interface Filling {
  /** The error at each erased position, a row for each. */
  readonly values: Uint16Array;
  /** A row for each spare check. A word's column is zero if the erasures explain its syndromes. */
  readonly residuals: Uint16Array;
}

export class ErasureSolver {
  /** For a code cut down to its erased positions. Undefined if no choice of its checks determines them. */
  static for(code: PowerSums): ErasureSolver | undefined {
    const { logs, exponents } = code;
    if (logs.length > exponents.length) return undefined;
    const gaps = gapsFor(exponents, logs.length);
    for (let spare = SPARE_CHECKS; gaps <= MAX_GAPS && spare <= MAX_GAPS; spare *= 2) {
      const solver = new ErasureSolver(code, gaps + spare);
      if (!solver.pivotRows.includes(-1)) return solver;
      if (logs.length + spare >= exponents.length) break;
    }
    return undefined;
  }

  /** The checks in the window, and those outside it that are used. */
  private readonly inside: number[];
  private readonly outside: number[];
  private readonly firstExponent: number;
  /** The places in the window that have no check. */
  private readonly gaps: number[];
  private readonly locator: Uint16Array;
  private readonly factors: Uint16Array;
  /** The elimination on the outside checks, and for each gap the row that it ends in and that row's scale. */
  private readonly elimination: Elimination;
  private readonly pivotRows: number[];
  private readonly scales: number[];

  private constructor(
    private readonly code: PowerSums,
    maxOutside: number,
  ) {
    const { engine, logs, exponents } = code;
    const { first, count } = fullestWindow(exponents, logs.length);
    const checks = [...exponents.keys()];
    this.inside = checks.splice(first, count);
    this.outside = checks.slice(0, maxOutside);
    this.firstExponent = exponents[first] ?? 0;
    const filled = new Set(this.inside.map((check) => exponents[check] - this.firstExponent));
    this.gaps = [...logs.keys()].filter((place) => !filled.has(place));
    this.locator = locatorOf(engine.field, logs);
    this.factors = forneyFactors(engine.field, this.locator, logs, this.firstExponent);

    const width = paddedWidth(this.gaps.length);
    const effects = this.effectsOfGaps(width);
    this.elimination = eliminate(engine.field, effects, width);
    this.pivotRows = [...this.elimination.pivotRows].slice(0, this.gaps.length);
    this.scales = this.pivotRows.map((row, gap) => (row < 0 ? 0 : engine.field.invert(effects[row * width + gap])));
  }

  /** As many checks as there are erasures, ascending, that determine them. */
  get neededChecks(): number[] {
    return [...this.inside, ...this.pivotRows.map((row) => this.outside[row])].sort((a, b) => a - b);
  }

  /** `syndromes` has a row for each check, of a `paddedWidth`, and a column for each word. */
  solve(syndromes: Uint16Array, width: number): Filling {
    const { engine, logs, exponents } = this.code;
    const { inside, outside, gaps, pivotRows } = this;
    const values = new Uint16Array(logs.length * width);
    const window = syndromes.subarray(inside[0] * width, (inside[0] + inside.length) * width);
    const places = inside.map((check) => exponents[check] - this.firstExponent);
    engine.addProduct(values, this.inverseAt(places), window, width);

    const unexplained = pickRows(syndromes, width, outside);
    addPowerSums(this.outsideCode(logs), unexplained, values, width);
    if (gaps.length === 0) return { values, residuals: unexplained };
    engine.multiplyAdd(unexplained, width, replay(this.elimination));
    const atGaps = this.inverseAt(gaps);
    const scaled: MatrixRows = (position, into) => {
      atGaps(position, into);
      for (let gap = 0; gap < into.length; gap++) into[gap] = engine.field.multiply(into[gap], this.scales[gap]);
    };
    engine.addProduct(values, scaled, pickRows(unexplained, width, pivotRows), width);
    const isPivot = new Set(pivotRows);
    const spare = [...outside.keys()].filter((row) => !isPivot.has(row));
    return { values, residuals: pickRows(unexplained, width, spare) };
  }

  private outsideCode(logs: readonly number[]): PowerSums {
    return { ...this.code, logs, exponents: this.outside.map((check) => this.code.exponents[check]) };
  }

  /** For each outside check, what a syndrome of 1 in each gap would add to it. */
  private effectsOfGaps(width: number): Uint16Array {
    const { logs } = this.code;
    const effects = new Uint16Array(this.outside.length * width);
    const atGaps = this.inverseAt(this.gaps);
    for (let first = 0; width > 0 && first < logs.length; first += POSITIONS_AT_ONCE) {
      const some = logs.slice(first, first + POSITIONS_AT_ONCE);
      const values = new Uint16Array(some.length * width);
      for (const i of some.keys()) atGaps(first + i, values.subarray(i * width));
      addPowerSums(this.outsideCode(some), effects, values, width);
    }
    return effects;
  }

  /** Some columns of the inverse of the window's matrix. A position's row is the locator without its own factor. */
  private inverseAt(places: readonly number[]): MatrixRows {
    const { engine, logs } = this.code;
    const { exp, log, order } = engine.field;
    const { locator, factors } = this;
    const last = logs.length - 1;
    const row = new Uint16Array(logs.length);
    return (position, into) => {
      const point = logs[position];
      const scale = (log[factors[position]] + last * (order - 1 - point)) % (order - 1);
      for (let power = 0, carry = 0; power <= last; power++) {
        const coefficient = locator[power] ^ carry;
        row[last - power] = coefficient === 0 ? 0 : exp[log[coefficient] + scale];
        carry = coefficient === 0 ? 0 : exp[log[coefficient] + point];
      }
      for (let i = 0; i < places.length; i++) into[i] = row[places[i]];
    };
  }
}
