import { multiply } from './field';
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

const TILE_BYTES: usize = 1024;
/** The four running sums of each vector in a tile, side by side. */
const SUMS = memory.data(4 * 1024, 64);
const ZEROS = memory.data(1024, 64);
/** For t below 8, the swizzle that moves lane i ^ t to lane i. */
const TWIST_SWIZZLES = memory.data(8 * 16, 16);
const SINK = memory.data(4);

for (let i: usize = 0; i < 128; i++) store<u8>(TWIST_SWIZZLES + i, (i & 15) ^ ((i >> 4) << 1));

/** sum * x^power + symbol modulo 0x1002D, for power <= 3: the bits shifted out pick their remainder. */
function hornerStep(sum: v128, power: i32, remainders: v128, symbol: v128): v128 {
  const remainder = i8x16.swizzle(remainders, i16x8.shr_u(sum, 16 - power));
  return v128.xor(v128.xor(i16x8.shl(sum, power), symbol), remainder);
}

/** Takes two symbols, `a` first, into the sums. */
function hornerPair(a: usize, twistA: usize, b: usize, twistB: usize, bytes: usize): void {
  const remainders = i8x16(0, 0x2d, 0x5a, 0x77, <i8>0xb4, <i8>0x99, <i8>0xee, <i8>0xc3, 0, 0, 0, 0, 0, 0, 0, 0);
  const swizzleA = v128.load((twistA & 7) << 4, TWIST_SWIZZLES);
  const swizzleB = v128.load((twistB & 7) << 4, TWIST_SWIZZLES);
  const vectorA = (twistA >> 3) << 4;
  const vectorB = (twistB >> 3) << 4;
  for (let column: usize = 0; column < bytes; column += 16) {
    const x = i8x16.swizzle(v128.load(a + (column ^ vectorA)), swizzleA);
    const y = i8x16.swizzle(v128.load(b + (column ^ vectorB)), swizzleB);
    const sums = SUMS + 4 * column;
    v128.store(sums, v128.xor(v128.load(sums), v128.xor(x, y)));
    v128.store(sums, hornerStep(hornerStep(v128.load(sums, 16), 1, remainders, x), 1, remainders, y), 16);
    v128.store(sums, hornerStep(hornerStep(v128.load(sums, 32), 2, remainders, x), 2, remainders, y), 32);
    v128.store(sums, hornerStep(hornerStep(v128.load(sums, 48), 3, remainders, x), 3, remainders, y), 48);
  }
}

/** WebAssembly has no prefetch. A burst of plain loads lets the cache misses overlap instead. */
function touch(symbols: usize, rowBytes: usize, rows: usize, count: usize, bytes: usize): void {
  let sum: u32 = 0;
  for (let row = rows; row < rows + 4 * count; row += 4) {
    const symbol = symbols + rowBytes * load<u32>(row);
    for (let line: usize = 0; line < bytes; line += 64) sum ^= load<u32>(symbol + line);
  }
  store<u32>(SINK, sum);
}

function twistOf(twists: usize, row: usize): usize {
  return twists === 0 ? 0 : load<u16>(twists + 2 * row);
}

function storeSums(target: usize, rowBytes: usize, bytes: usize): void {
  for (let check: usize = 0; check < 4; check++) {
    for (let column: usize = 0; column < bytes; column += 16) {
      const to = target + check * rowBytes + column;
      const from = SUMS + 4 * column + 16 * check;
      if (column + 16 <= bytes) v128.store(to, v128.load(from));
      else memory.copy(to, from, bytes - column);
    }
  }
}

/** One vertex's four Reed-Solomon checks at the points x^position. `twists` is 0 where there are none. */
export function hornerSyndrome(
  target: usize,
  symbols: usize,
  rowBytes: usize,
  rows: usize,
  degree: usize,
  twists: usize,
): void {
  for (let tile: usize = 0; tile < rowBytes; tile += TILE_BYTES) {
    const bytes = min(TILE_BYTES, rowBytes - tile);
    const start = symbols + tile;
    memory.fill(SUMS, 0, (4 * (bytes + 15)) & ~63);
    touch(start, rowBytes, rows, degree, bytes);
    let position = degree;
    if (position & 1) {
      const last = load<u32>(rows + 4 * --position);
      hornerPair(ZEROS, 0, start + rowBytes * last, twistOf(twists, last), bytes);
    }
    for (; position > 0; position -= 2) {
      const a = load<u32>(rows + 4 * position - 4);
      const b = load<u32>(rows + 4 * position - 8);
      hornerPair(start + rowBytes * a, twistOf(twists, a), start + rowBytes * b, twistOf(twists, b), bytes);
    }
    storeSums(target + tile, rowBytes, bytes);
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
  const swizzle = v128.load((twist & 7) << 4, TWIST_SWIZZLES);
  for (let column: usize = 0; column < rowBytes; column += 16) {
    const to = target + (column ^ ((twist >> 3) << 4));
    v128.store(to, v128.xor(v128.load(to), i8x16.swizzle(v128.load(source + column), swizzle)));
  }
}
