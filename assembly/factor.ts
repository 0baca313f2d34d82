// Gaussian elimination on a large matrix, as `Engine.factor` defines it, one tile of 64 columns at a time so that the
// work stays in the cache. Every row takes a multiple of the same pivot row, so it pays to tabulate that row's
// multiples, as columns.ts does for a column. Loads set the pace, so a factor is cut into three parts and not four.
import { tabulateVector } from './columns';
import { exp, log, multiply } from './field';

const TILE_BYTES: usize = 128;
/** The multiples for a factor's low six bits, for the next five, and for the top five. */
const TABLE_BYTES: usize = (64 + 32 + 32) * TILE_BYTES;
/** The pivots of this many columns go over a tile at once, which saves loading and storing it for each. */
const GROUP: usize = 4;
const MULTIPLES = memory.data(4 * 128 * 128, 64);
const PIVOT_ROW = memory.data(128, 16);

function xor4(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.xor(v128.xor(a, b), v128.xor(c, d));
}

function tabulatePivotRow(table: usize, modulus: u32): void {
  for (let at: usize = 0; at < TILE_BYTES; at += 16) {
    const middle = tabulateVector(table + at, TILE_BYTES, v128.load(PIVOT_ROW + at), 6, modulus);
    const top = tabulateVector(table + 64 * TILE_BYTES + at, TILE_BYTES, middle, 5, modulus);
    tabulateVector(table + 96 * TILE_BYTES + at, TILE_BYTES, top, 5, modulus);
  }
}

/** Adds to each row of a tile the first `count` rows in `MULTIPLES`, times its `GROUP` entries of `factors`. */
function addMultiples(tile: usize, height: usize, factors: usize, count: usize): void {
  for (let row = tile, at = factors; row < tile + TILE_BYTES * height; row += TILE_BYTES, at += 2 * GROUP) {
    if (load<u64>(at) === 0) continue;
    // Written out, so that the row stays in registers, and because only a constant offset is free.
    let v0 = load<v128>(row);
    let v1 = load<v128>(row, 16);
    let v2 = load<v128>(row, 32);
    let v3 = load<v128>(row, 48);
    let v4 = load<v128>(row, 64);
    let v5 = load<v128>(row, 80);
    let v6 = load<v128>(row, 96);
    let v7 = load<v128>(row, 112);
    for (let own = at, table = MULTIPLES; own < at + 2 * count; own += 2, table += TABLE_BYTES) {
      const factor: u32 = load<u16>(own);
      const a = table + TILE_BYTES * (factor & 63);
      const b = table + TILE_BYTES * (64 + ((factor >> 6) & 31));
      const c = table + TILE_BYTES * (96 + (factor >> 11));
      v0 = xor4(v0, load<v128>(a), load<v128>(b), load<v128>(c));
      v1 = xor4(v1, load<v128>(a, 16), load<v128>(b, 16), load<v128>(c, 16));
      v2 = xor4(v2, load<v128>(a, 32), load<v128>(b, 32), load<v128>(c, 32));
      v3 = xor4(v3, load<v128>(a, 48), load<v128>(b, 48), load<v128>(c, 48));
      v4 = xor4(v4, load<v128>(a, 64), load<v128>(b, 64), load<v128>(c, 64));
      v5 = xor4(v5, load<v128>(a, 80), load<v128>(b, 80), load<v128>(c, 80));
      v6 = xor4(v6, load<v128>(a, 96), load<v128>(b, 96), load<v128>(c, 96));
      v7 = xor4(v7, load<v128>(a, 112), load<v128>(b, 112), load<v128>(c, 112));
    }
    store<v128>(row, v0);
    store<v128>(row, v1, 16);
    store<v128>(row, v2, 32);
    store<v128>(row, v3, 48);
    store<v128>(row, v4, 64);
    store<v128>(row, v5, 80);
    store<v128>(row, v6, 96);
    store<v128>(row, v7, 112);
  }
}

/** Does to a tile what the pivots of one group of earlier columns did to their own. */
function applyGroup(tile: usize, height: usize, pivotRows: usize, factors: usize, modulus: u32): void {
  for (let i: usize = 0; i < GROUP; i++) {
    const pivot = load<i32>(pivotRows + 4 * i);
    if (pivot < 0) continue;
    memory.copy(PIVOT_ROW, tile + TILE_BYTES * pivot, TILE_BYTES);
    addMultiples(PIVOT_ROW, 1, factors + 2 * GROUP * pivot, i);
    tabulatePivotRow(MULTIPLES + TABLE_BYTES * i, modulus);
  }
  addMultiples(tile, height, factors, GROUP);
}

/**
 * Clears the column at byte `offset` of a tile, and returns its pivot row or -1. It writes the factor that each row
 * takes both there and in `factors`, which are zero so far.
 */
function clearColumn(tile: usize, height: usize, offset: usize, factors: usize, isPivot: usize, modulus: u32): i32 {
  let pivot = -1;
  let scale: u32 = 0;
  for (let row: usize = 0, at = tile + offset; row < height; row++, at += TILE_BYTES) {
    const entry: u32 = load<u16>(at);
    if (entry === 0 || load<u8>(isPivot + row) !== 0) continue;
    if (pivot < 0) {
      pivot = <i32>row;
      scale = exp(((<u32>1) << (31 - clz(modulus))) - 1 - log(entry));
    } else {
      store<u16>(at, multiply(scale, entry));
      store<u16>(factors + 2 * GROUP * row, load<u16>(at));
    }
  }
  if (pivot < 0) return pivot;
  store<u8>(isPivot + pivot, 1);
  memory.copy(PIVOT_ROW, tile + TILE_BYTES * pivot, TILE_BYTES);
  memory.fill(PIVOT_ROW, 0, offset + 2);
  tabulatePivotRow(MULTIPLES, modulus);
  addMultiples(tile, height, factors, 1);
  return pivot;
}

/**
 * Factors `count` columns, at most 64, from `first` on, after those before them. `factors` keeps `height` elements for
 * each column, group by group, and `isPivot` a byte for each row; both start as zeros. `tile` is scratch of 128 bytes a
 * row.
 */
export function factorColumns(
  matrix: usize,
  height: usize,
  width: usize,
  first: usize,
  count: usize,
  pivotRows: usize,
  factors: usize,
  isPivot: usize,
  tile: usize,
  modulus: u32,
): void {
  for (let row: usize = 0; row < height; row++) {
    memory.copy(tile + TILE_BYTES * row, matrix + 2 * (row * width + first), 2 * count);
  }
  for (let column: usize = 0; column < first; column += GROUP)
    applyGroup(tile, height, pivotRows + 4 * column, factors + 2 * height * column, modulus);
  for (let column = first; column < first + count; column++) {
    const own = factors + 2 * height * (column - (column % GROUP)) + 2 * (column % GROUP);
    const pivot = clearColumn(tile, height, 2 * (column - first), own, isPivot, modulus);
    store<i32>(pivotRows + 4 * column, pivot);
  }
  for (let row: usize = 0; row < height; row++) {
    memory.copy(matrix + 2 * (row * width + first), tile + TILE_BYTES * row, 2 * count);
  }
}
