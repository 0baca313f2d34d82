// The four Reed-Solomon checks of the file code, at the points x^position modulo 0x1002D, by Horner's rule.

const TILE_BYTES: usize = 1024;
/** A window up to this size stays in the cache once it has been read. */
const CACHED_WINDOW_BYTES: usize = 2 << 20;
/** Holds the sums of a row's last bytes, where those are less than a vector. */
const SPARE_SUMS = memory.data(4 * 16, 16);
const ZEROS = memory.data(1024, 64);
/** For t below 8, the swizzle that moves lane i ^ t to lane i. */
const TWIST_SWIZZLES = memory.data(8 * 16, 16);
/**
 * For each of four rows: its address, what its twist does to a vector's offset, and its swizzle. They are loaded
 * ready-made, because V8 would move any arithmetic on them down into the loop.
 */
const GROUP = memory.data(4 * 32, 16);
const SINK = memory.data(4);

for (let i: usize = 0; i < 128; i++) store<u8>(TWIST_SWIZZLES + i, (i & 15) ^ ((i >> 4) << 1));

/**
 * Up to four steps of Horner's rule at the point x^power, for power <= 3, with one reduction: the bits
 * shifted out are multiplied by x^16 = (x^2 + 1)(x^3 + 1).
 */
function hornerSteps(sum: v128, steps: i32, power: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  let low = v128.xor(i16x8.shl(sum, steps * power), d);
  let high = i16x8.shr_u(sum, 16 - steps * power);
  if (steps > 1) {
    low = v128.xor(low, i16x8.shl(c, power));
    high = v128.xor(high, i16x8.shr_u(c, 16 - power));
  }
  if (steps > 2) {
    low = v128.xor(low, i16x8.shl(b, 2 * power));
    high = v128.xor(high, i16x8.shr_u(b, 16 - 2 * power));
  }
  if (steps > 3) {
    low = v128.xor(low, i16x8.shl(a, 3 * power));
    high = v128.xor(high, i16x8.shr_u(a, 16 - 3 * power));
  }
  // Twelve bits times x^5 overflow once more, by one bit.
  if (steps * power === 12) high = v128.xor(high, i16x8.shr_u(high, 11));
  const half = v128.xor(high, i16x8.shl(high, 2));
  return v128.xor(v128.xor(low, half), i16x8.shl(half, 3));
}

function swizzleOf(twist: usize): v128 {
  return v128.load((twist & 7) << 4, TWIST_SWIZZLES);
}

/** Eight lanes of a row, in lane order, from byte `column` on. */
function lanesAt(column: usize, row: usize, flip: usize, swizzle: v128): v128 {
  return i8x16.swizzle(v128.load(row + (column ^ flip)), swizzle);
}

/** Takes the last `steps` symbols in `GROUP` into four rows of sums, which lie `stride` apart. */
function hornerGroup(steps: i32, sums: usize, stride: usize, bytes: usize): void {
  const rowA = load<usize>(GROUP, 0);
  const flipA = load<usize>(GROUP, 4);
  const swizzleA = v128.load(GROUP, 16);
  const rowB = load<usize>(GROUP, 32);
  const flipB = load<usize>(GROUP, 36);
  const swizzleB = v128.load(GROUP, 48);
  const rowC = load<usize>(GROUP, 64);
  const flipC = load<usize>(GROUP, 68);
  const swizzleC = v128.load(GROUP, 80);
  const rowD = load<usize>(GROUP, 96);
  const flipD = load<usize>(GROUP, 100);
  const swizzleD = v128.load(GROUP, 112);
  for (let column: usize = 0; column < bytes; column += 16) {
    const a = steps > 3 ? lanesAt(column, rowA, flipA, swizzleA) : i32x4.splat(0);
    const b = steps > 2 ? lanesAt(column, rowB, flipB, swizzleB) : i32x4.splat(0);
    const c = steps > 1 ? lanesAt(column, rowC, flipC, swizzleC) : i32x4.splat(0);
    const d = lanesAt(column, rowD, flipD, swizzleD);
    let total = v128.xor(v128.load(sums + column), d);
    if (steps > 1) total = v128.xor(total, c);
    if (steps > 2) total = v128.xor(total, b);
    if (steps > 3) total = v128.xor(total, a);
    let at = sums + column;
    v128.store(at, total);
    at += stride;
    v128.store(at, inline.always(hornerSteps(v128.load(at), steps, 1, a, b, c, d)));
    at += stride;
    v128.store(at, inline.always(hornerSteps(v128.load(at), steps, 2, a, b, c, d)));
    at += stride;
    v128.store(at, inline.always(hornerSteps(v128.load(at), steps, 3, a, b, c, d)));
  }
}

/** With a constant for the steps, all the shifts are immediate and the unused symbols cost nothing. */
function takeGroup(steps: usize, sums: usize, stride: usize, bytes: usize): void {
  if (steps === 4) inline.always(hornerGroup(4, sums, stride, bytes));
  else if (steps === 3) inline.always(hornerGroup(3, sums, stride, bytes));
  else if (steps === 2) inline.always(hornerGroup(2, sums, stride, bytes));
  else inline.always(hornerGroup(1, sums, stride, bytes));
}

let pieceShift: u32 = 0;
let pieceGap: usize = 0;

/** Says that `gap` bytes of other data follow each 2^shift rows. With a gap of zero, rows lie end to end again. */
export function setRowGaps(shift: u32, gap: usize): void {
  pieceShift = shift;
  pieceGap = gap;
}

function offsetOf(row: u32, rowBytes: usize): usize {
  return rowBytes * row + pieceGap * (row >> pieceShift);
}

/** WebAssembly has no prefetch. A burst of plain loads lets the cache misses overlap instead. */
function touch(start: usize, bytes: usize): void {
  let sum: u32 = 0;
  for (let line = start; line < start + bytes; line += 64) sum ^= load<u32>(line);
  store<u32>(SINK, sum);
}

/** Horner's rule on `bytes` bytes of each row, from `symbols` on. */
function takeRows(
  sums: usize,
  stride: usize,
  symbols: usize,
  rowBytes: usize,
  bytes: usize,
  rows: usize,
  count: usize,
  rowLimit: u32,
  twists: usize,
): void {
  for (let index = count; index-- > 0; ) {
    const entry = GROUP + 32 * (~index & 3);
    const row = load<u32>(rows + 4 * index);
    store<usize>(entry, row < rowLimit ? symbols + offsetOf(row, rowBytes) : ZEROS);
    const twist: usize = row < rowLimit && twists !== 0 ? load<u16>(twists + 2 * row) : 0;
    store<usize>(entry, (twist >> 3) << 4, 4);
    v128.store(entry, swizzleOf(twist), 16);
    if ((index & 3) === 0) takeGroup(min(4, count - index), sums, stride, bytes);
  }
}

/**
 * Takes `count` symbols, the last first, into a vertex's syndrome, which holds those of the later
 * positions. Rows from `rowLimit` on count as zeros. `twists` is 0 where there are none.
 */
export function hornerSyndrome(
  target: usize,
  symbols: usize,
  rowBytes: usize,
  rows: usize,
  count: usize,
  rowLimit: u32,
  twists: usize,
): void {
  const whole = rowBytes & ~15;
  for (let tile: usize = 0; tile < whole; tile += TILE_BYTES) {
    const bytes = min(TILE_BYTES, whole - tile);
    for (let at = rows; at < rows + 4 * count; at += 4) {
      if (load<u32>(at) < rowLimit) touch(symbols + tile + offsetOf(load<u32>(at), rowBytes), bytes);
    }
    takeRows(target + tile, rowBytes, symbols + tile, rowBytes, bytes, rows, count, rowLimit, twists);
  }
  if (whole === rowBytes) return;
  const last = target + whole;
  for (let check: usize = 0; check < 4; check++) v128.store(16 * check, v128.load(last + check * rowBytes), SPARE_SUMS);
  takeRows(SPARE_SUMS, 16, symbols + whole, rowBytes, 16, rows, count, rowLimit, twists);
  for (let check: usize = 0; check < 4; check++)
    memory.copy(last + check * rowBytes, SPARE_SUMS + 16 * check, rowBytes - whole);
}

/**
 * Takes the rows from `firstRow` up to `rowLimit` into the syndrome of every vertex. `cursors` has 16 bits for each,
 * which count its positions still to come.
 */
export function addWindow(
  syndromes: usize,
  vertices: usize,
  degree: usize,
  rowAt: usize,
  cursors: usize,
  rowZero: usize,
  rowBytes: usize,
  firstRow: u32,
  rowLimit: u32,
  twists: usize,
): void {
  // Memory is read much faster in order than vertex by vertex.
  if ((rowLimit - firstRow) * rowBytes <= CACHED_WINDOW_BYTES) {
    for (let row = firstRow; row < rowLimit; row++) touch(rowZero + offsetOf(row, rowBytes), rowBytes);
  }
  for (let vertex: usize = 0; vertex < vertices; vertex++) {
    const rows = rowAt + 4 * degree * vertex;
    const end: usize = load<u16>(cursors + 2 * vertex);
    let start = firstRow === 0 ? 0 : end;
    while (start > 0 && load<u32>(rows + 4 * start - 4) >= firstRow) start--;
    hornerSyndrome(
      syndromes + 4 * rowBytes * vertex,
      rowZero,
      rowBytes,
      rows + 4 * start,
      end - start,
      rowLimit,
      twists,
    );
    store<u16>(cursors + 2 * vertex, start);
  }
}

/** Lane i ^ twist of `target` += lane i of `source`. */
export function addTwisted(target: usize, source: usize, rowBytes: usize, twist: usize): void {
  if (rowBytes < 16) {
    for (let at: usize = 0; at < rowBytes; at += 2) {
      const to = target + (at ^ (twist << 1));
      store<u16>(to, load<u16>(to) ^ load<u16>(source + at));
    }
    return;
  }
  const swizzle = swizzleOf(twist);
  for (let column: usize = 0; column < rowBytes; column += 16) {
    const to = target + (column ^ ((twist >> 3) << 4));
    v128.store(to, v128.xor(v128.load(to), i8x16.swizzle(v128.load(source + column), swizzle)));
  }
}
