import { multiplyAdd } from './multiply';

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
  memory.fill(target, 0, checks * rowBytes);
  for (let position: usize = 0; position < degree; position++) {
    const symbol = symbols + rowBytes * load<u32>(rows + 4 * position);
    for (let check: usize = 0; check < checks; check++) {
      multiplyAdd(target + check * rowBytes, symbol, load<u16>(matrix + 2 * (check * degree + position)), rowBytes);
    }
  }
}

/** sum * x^power + symbol modulo 0x1002D, for power <= 3: the bits shifted out pick their remainder. */
function hornerStep(sum: v128, power: i32, remainders: v128, symbol: v128): v128 {
  const remainder = i8x16.swizzle(remainders, i16x8.shr_u(sum, 16 - power));
  return v128.xor(v128.xor(i16x8.shl(sum, power), symbol), remainder);
}

/** One vertex's four Reed-Solomon checks at the points x^position. `rowBytes` is a multiple of 16. */
export function hornerSyndrome(target: usize, symbols: usize, rowBytes: usize, rows: usize, degree: usize): void {
  const remainders = i8x16(0, 0x2d, 0x5a, 0x77, <i8>0xb4, <i8>0x99, <i8>0xee, <i8>0xc3, 0, 0, 0, 0, 0, 0, 0, 0);
  for (let column: usize = 0; column < rowBytes; column += 16) {
    let s0 = i16x8.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let row = rows + 4 * degree; row > rows; row -= 4) {
      const symbol = v128.load(symbols + column + rowBytes * load<u32>(row - 4));
      s0 = v128.xor(s0, symbol);
      s1 = hornerStep(s1, 1, remainders, symbol);
      s2 = hornerStep(s2, 2, remainders, symbol);
      s3 = hornerStep(s3, 3, remainders, symbol);
    }
    v128.store(target + column, s0);
    v128.store(target + column + rowBytes, s1);
    v128.store(target + column + 2 * rowBytes, s2);
    v128.store(target + column + 3 * rowBytes, s3);
  }
}
