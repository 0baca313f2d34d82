// The matrix of the linear map that a program of row operations computes.
import type { Field } from '../field.js';
import { engineFor, newEngine } from './choose.js';

/** The matrix is read off in batches of columns, to keep the rows in the cache. */
const COLUMNS_AT_ONCE = 128;
/** For more rows than this, starting an engine costs less than copying them to the shared one and back. */
const MAX_COPIED_BYTES = 2 ** 21;

/** Numbers the rows that a program uses from zero, with `first` first. `rows` has their old numbers. */
function renumbered(program: Int32Array, first: readonly number[]): { operations: Int32Array; rows: number[] } {
  const rows = [...first];
  let rowCount = 0;
  for (const row of first) rowCount = Math.max(rowCount, row + 1);
  for (let at = 0; at < program.length; at += 3) rowCount = Math.max(rowCount, program[at] + 1, program[at + 1] + 1);
  const numbers = new Int32Array(rowCount).fill(-1);
  for (const [i, row] of first.entries()) numbers[row] = i;
  const operations = program.slice();
  for (let at = 0; at < program.length; at += 3) {
    for (let word = at; word < at + 2; word++) {
      if (numbers[program[word]] < 0) numbers[program[word]] = rows.push(program[word]) - 1;
      operations[word] = numbers[program[word]];
    }
  }
  return { operations, rows };
}

/** The operations on which the rows in `isWanted` depend. It overwrites both arrays. */
function needed(operations: Int32Array, isWanted: Uint8Array): Int32Array {
  let start = operations.length;
  for (let at = operations.length - 3; at >= 0; at -= 3) {
    if (!isWanted[operations[at]]) continue;
    isWanted[operations[at + 1]] = 1;
    start -= 3;
    for (let i = 2; i >= 0; i--) operations[start + i] = operations[at + i];
  }
  return operations.subarray(start);
}

/** The operations that matter if only the rows in `isReached` start nonzero. It overwrites that array and `into`. */
function reached(operations: Int32Array, isReached: Uint8Array, into: Int32Array): Int32Array {
  let end = 0;
  for (let at = 0; at < operations.length; at += 3) {
    if (!isReached[operations[at + 1]]) continue;
    isReached[operations[at]] = 1;
    for (let i = 0; i < 3; i++) into[end++] = operations[at + i];
  }
  return into.subarray(0, end);
}

/**
 * Runs `program` on a unit vector in each of `inputRows`. The matrix has a column for each of those, and a row for each
 * of `equationRows`: the rows that the program uses and that `isEquation` accepts.
 */
export function coefficients(
  field: Field,
  program: Int32Array,
  inputRows: readonly number[],
  isEquation: (row: number) => boolean,
): { equationRows: number[]; matrix: Uint16Array } {
  const { operations: all, rows } = renumbered(program, inputRows);
  const equations = [...rows.keys()].filter((row) => isEquation(rows[row]));
  const operations = needed(
    all,
    Uint8Array.from(rows, (row) => Number(isEquation(row))),
  );
  const width = inputRows.length;
  const matrix = new Uint16Array(equations.length * width);
  const lanes = Math.min(width, COLUMNS_AT_ONCE);
  const bytes = 2 * rows.length * lanes;
  const engine = bytes > MAX_COPIED_BYTES ? newEngine(field, bytes) : undefined;
  const { buffer, byteOffset } = engine?.allocate(bytes) ?? new Uint8Array(bytes);
  const values = new Uint16Array(buffer, byteOffset, bytes / 2);
  const ofBatch = new Int32Array(operations.length);
  for (let first = 0; first < width; first += lanes) {
    const count = Math.min(lanes, width - first);
    if (first > 0) values.fill(0);
    for (let i = 0; i < count; i++) values[(first + i) * lanes + i] = 1;
    const isReached = new Uint8Array(rows.length).fill(1, first, first + count);
    (engine ?? engineFor(field)).multiplyAdd(values, lanes, reached(operations, isReached, ofBatch));
    for (const [i, row] of equations.entries())
      matrix.set(values.subarray(row * lanes, row * lanes + count), i * width + first);
  }
  return { equationRows: equations.map((row) => rows[row]), matrix };
}
