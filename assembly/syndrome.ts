// Syndromes under any inner code. horner.ts is the faster way for the code that files use, and columns.ts for narrow
// symbols.
import { exp, multiply } from './field';
import { addTwisted } from './horner';
import { multiplyAdd } from './multiply';

/** One check on one lane, summed in a register: for rows too short for a vector. */
function laneSum(lane: usize, rowBytes: usize, rows: usize, degree: usize, factors: usize): u32 {
  let sum: u32 = 0;
  for (let position: usize = 0; position < degree; position++) {
    sum ^= multiply(load<u16>(factors + 2 * position), load<u16>(lane + rowBytes * load<u32>(rows + 4 * position)));
  }
  return sum;
}

/** One vertex's syndrome under any parity-check matrix. `rows` names its symbols. */
export function matrixSyndrome(
  target: usize,
  symbols: usize,
  rowBytes: usize,
  rows: usize,
  degree: usize,
  matrix: usize,
  checks: usize,
): void {
  if (rowBytes < 16) {
    for (let check: usize = 0; check < checks; check++) {
      for (let at: usize = 0; at < rowBytes; at += 2) {
        store<u16>(
          target + check * rowBytes + at,
          laneSum(symbols + at, rowBytes, rows, degree, matrix + 2 * check * degree),
        );
      }
    }
    return;
  }
  memory.fill(target, 0, checks * rowBytes);
  for (let position: usize = 0; position < degree; position++) {
    const symbol = symbols + rowBytes * load<u32>(rows + 4 * position);
    for (let check: usize = 0; check < checks; check++) {
      multiplyAdd(target + check * rowBytes, symbol, load<u16>(matrix + 2 * (check * degree + position)), rowBytes);
    }
  }
}

/**
 * Adds some consecutive rows of a stripe to the four checks at both of their ends. For a few rows this is faster than
 * Horner's rule, which takes a step for every position. `symbol` is scratch for one row.
 */
export function addRows(
  syndromes: usize,
  word: usize,
  rowBytes: usize,
  firstRow: usize,
  endRow: usize,
  rowEnds: usize,
  twists: usize,
  symbol: usize,
): void {
  for (let row = firstRow; row < endRow; row++) {
    memory.fill(symbol, 0, rowBytes);
    addTwisted(symbol, word + row * rowBytes, rowBytes, load<u16>(twists + 2 * row));
    for (let at = rowEnds + 8 * row; at < rowEnds + 8 * row + 8; at += 4) {
      const target = syndromes + 4 * rowBytes * load<u16>(at, 2);
      for (let check: u32 = 0; check < 4; check++)
        multiplyAdd(target + check * rowBytes, symbol, exp(check * load<u16>(at)), rowBytes);
    }
  }
}
