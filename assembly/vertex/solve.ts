// Local list recovery where elimination alone decides. src/algebra/engine/vertex-block.ts describes the problem and the
// answer; the plain twin is LocalSolver.
//
// Start from the first candidate of every list. Each other candidate is an unknown bit, which says whether to add its
// difference from the first. One elimination finds, for every choice, the bits that cancel the syndrome.
import { columnBytes, productOf, sumColumns } from '../columns';
import { eliminateBits, hasPivot, PIVOT_BYTES, substituteBack } from './bits';
import { addErasure, checkOf, clearErasures, removeErasures, spareCount } from './erasures';

export const TIED: u32 = 0xffff;
const SOLVED = 0;
const DEPENDENT = 1;
const REFUTED = 2;
/** The first try at elimination takes this many equations more than it has unknowns. */
const MARGIN_BITS: usize = 16;
/** An unknown is three 32-bit numbers: its slot, its symbol, and the first symbol of its list. */
const UNKNOWN_BYTES: usize = 12;

let degree: usize = 0;
let choices: usize = 0;
let tables: usize = 0;
let symbols: usize = 0;
let symbolBytes: usize = 0;
let syndromeBytes: usize = 0;
/** For each choice, the number of the symbol that it gives to each slot. */
let picks: usize = 0;
let unknowns: usize = 0;
let unknownCount: usize = 0;

function roundUp(bytes: usize): usize {
  return (bytes + 15) & ~15;
}

/** Writes the syndromes of each choice's picks, on the first so many lanes. */
function writeSums(to: usize, lanes: usize): void {
  for (let choice: usize = 0; choice < choices; choice++) {
    for (let lane: usize = 0; lane < lanes; lane++, to += syndromeBytes) {
      sumColumns(to, syndromeBytes, tables, degree, symbols + 2 * lane, symbolBytes, picks + 4 * choice * degree);
    }
  }
}

/** Writes what each unknown adds to the syndromes of the first so many lanes. */
function writeDifferences(to: usize, lanes: usize): void {
  const bytes = syndromeBytes;
  for (let unknown = unknowns, end = unknowns + UNKNOWN_BYTES * unknownCount; unknown < end; unknown += UNKNOWN_BYTES) {
    const table = tables + 64 * bytes * load<u32>(unknown);
    const other = symbols + symbolBytes * load<u32>(unknown, 4);
    const first = symbols + symbolBytes * load<u32>(unknown, 8);
    for (let lane: usize = 0; lane < lanes; lane++, to += bytes) {
      const difference: u32 = load<u16>(other + 2 * lane) ^ load<u16>(first + 2 * lane);
      for (let at: usize = 0; at < bytes; at += 16) v128.store(to + at, productOf(table + 64 * at, difference));
    }
  }
}

/** Joins the spare checks of each `lanes` syndromes into one of `count` rows. */
function packRows(rows: usize, rowBytes: usize, count: usize, syndromes: usize, lanes: usize): void {
  const spare = spareCount;
  const step = lanes * syndromeBytes;
  const end = rows + count * rowBytes;
  for (let lane: usize = 0; lane < lanes; lane++) {
    for (let check: usize = 0; check < spare; check++) {
      let from = syndromes + lane * syndromeBytes;
      for (let to = rows + 2 * (lane * spare + check); to < end; to += rowBytes, from += step) {
        store<u16>(to, checkOf(from, check));
      }
    }
  }
}

/** Finds the picks from the first so many lanes. False if those do not determine them. */
function findPicks(lanes: usize, scratch: usize): bool {
  const count = unknownCount + choices;
  const rowBytes = roundUp(2 * lanes * spareCount);
  const pivots = scratch + count * lanes * syndromeBytes;
  const rows = pivots + roundUp(PIVOT_BYTES * unknownCount);
  const targets = rows + unknownCount * rowBytes;
  const end = rows + count * rowBytes;
  writeDifferences(scratch, lanes);
  writeSums(scratch + unknownCount * lanes * syndromeBytes, lanes);
  removeErasures(scratch, count * lanes);
  memory.fill(rows, 0, (count + 2) * rowBytes);
  packRows(rows, rowBytes, count, scratch, lanes);
  if (!eliminateBits(rows, rowBytes, unknownCount, end, pivots)) return false;
  substituteBack(rows, rowBytes, unknownCount, end, pivots);

  // If the bits ask for two candidates of one list, either is wrong, and the syndrome of the picks will show it.
  for (let row = targets, own = picks; row < end; row += rowBytes, own += 4 * degree) {
    for (let i: usize = 0, unknown = unknowns; i < unknownCount; i++, unknown += UNKNOWN_BYTES) {
      const pick = own + 4 * load<u32>(unknown);
      store<u32>(pick, select<u32>(load<u32>(unknown, 4), load<u32>(pick), hasPivot(row, pivots + PIVOT_BYTES * i)));
    }
  }
  return true;
}

/** Lists the unknowns, and picks the first of each list. An erased slot picks `zero`, a symbol of zeros. */
function readSizes(sizes: usize, zero: u32): void {
  let unknown = unknowns;
  for (let slot: usize = 0, first: u32 = 0; slot < degree; slot++) {
    const size: u32 = load<u16>(sizes + 2 * slot);
    const tied = u32(size === TIED);
    let symbol = select<u32>(first, zero, size !== 0);
    for (let pick = picks + 4 * slot; pick < picks + 4 * degree * choices; pick += 4 * degree, symbol += tied) {
      store<u32>(pick, symbol);
    }
    for (let i: u32 = 1; i < select<u32>(0, size, tied); i++, unknown += UNKNOWN_BYTES) {
      store<u32>(unknown, slot);
      store<u32>(unknown, first + i, 4);
      store<u32>(unknown, first, 8);
    }
    first += select<u32>(<u32>choices, size, tied);
  }
  unknownCount = (unknown - unknowns) / UNKNOWN_BYTES;
}

/** Checks the picks on all lanes, and writes the erased symbols that they imply. False if a check fails. */
function complete(erasures: usize, width: usize, checks: usize, syndromes: usize): bool {
  const count = choices * width;
  writeSums(syndromes, width);
  removeErasures(syndromes, count);
  for (let check = checks; check-- > 0; ) {
    for (let i: usize = 0; i < count; i++, erasures += 2) {
      const element = checkOf(syndromes + i * syndromeBytes, check);
      if (check >= spareCount) store<u16>(erasures, element);
      else if (element !== 0) return false;
    }
  }
  return true;
}

/**
 * `answer` gets the picks and then the erasures. `block` is the sizes and then the symbols, with room for one more.
 * `tablesAt` is from `tabulateMatrix`, and `VertexBlock.scratchBytes` is the size of `scratch`.
 */
export function solveVertex(
  answer: usize,
  block: usize,
  symbolCount: usize,
  choiceCount: usize,
  width: usize,
  tablesAt: usize,
  length: usize,
  checks: usize,
  modulus: u32,
  scratch: usize,
): i32 {
  degree = length;
  choices = choiceCount;
  tables = tablesAt;
  symbols = block + 2 * length;
  symbolBytes = 2 * width;
  syndromeBytes = columnBytes(checks);
  picks = answer;
  const offsets = scratch + 64 * syndromeBytes * checks;
  unknowns = offsets + roundUp(4 * checks);
  const rest = unknowns + roundUp(UNKNOWN_BYTES * symbolCount);

  clearErasures(checks, offsets, scratch);
  for (let slot: usize = 0; slot < length; slot++) {
    const isErased = load<u16>(block + 2 * slot) === 0;
    if (isErased && !addErasure(tables + 64 * syndromeBytes * slot, modulus, rest)) return DEPENDENT;
  }
  memory.fill(symbols + symbolCount * symbolBytes, 0, symbolBytes);
  readSizes(block, <u32>symbolCount);

  if (unknownCount > 0) {
    if (spareCount === 0) return DEPENDENT;
    // Wide symbols give far more equations than unknowns, and the first lanes are nearly always enough.
    const bitsPerLane = spareCount * <usize>(31 - clz(modulus));
    const lanes = min(width, (unknownCount + MARGIN_BITS + bitsPerLane - 1) / bitsPerLane);
    if (!findPicks(lanes, rest) && (lanes === width || !findPicks(width, rest))) return DEPENDENT;
  }
  return complete(answer + 4 * length * choiceCount, width, checks, rest) ? SOLVED : REFUTED;
}
