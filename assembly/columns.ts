// Multiplies columns of parity checks by field elements, eight checks at a step. This suits symbols that are too narrow
// for multiply.ts, whose vectors run along the lanes.
//
// A column is padded to whole vectors. Its table holds, for each of those in turn, its product with every value of
// each of an element's four nibbles. So a table is 64 times the size of its column.

/** The size of a column of that many checks. */
export function columnBytes(checks: usize): usize {
  return ((checks + 7) & ~7) << 1;
}

/**
 * Writes the products of a vector with each element below 2^bits, `stride` bytes apart, and returns the vector times
 * x^bits. `modulus` is the polynomial of the field.
 */
export function tabulateVector(table: usize, stride: usize, vector: v128, bits: usize, modulus: u32): v128 {
  const topBit = i16x8.splat(<i16>((<u32>1) << (30 - clz(modulus))));
  const reduction = i16x8.splat(<i16>modulus);
  let multiple = vector;
  v128.store(table, i32x4.splat(0));
  for (let done = stride; done < stride << bits; done <<= 1) {
    for (let entry = table; entry < table + done; entry += stride)
      v128.store(entry + done, v128.xor(v128.load(entry), multiple));
    const overflows = i16x8.eq(v128.and(multiple, topBit), topBit);
    multiple = v128.xor(i16x8.add(multiple, multiple), v128.and(overflows, reduction));
  }
  return multiple;
}

export function tabulateColumn(table: usize, column: usize, bytes: usize, modulus: u32): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    let multiple = v128.load(column + at);
    for (let nibble = table + 64 * at; nibble < table + 64 * (at + 16); nibble += 256)
      multiple = inline.always(tabulateVector(nibble, 16, multiple, 4, modulus));
  }
}

/** Writes the tables of all the columns of a row-major matrix, one after another. `column` is scratch. */
export function tabulateMatrix(
  tables: usize,
  matrix: usize,
  degree: usize,
  checks: usize,
  modulus: u32,
  column: usize,
): void {
  const bytes = columnBytes(checks);
  memory.fill(column, 0, bytes);
  for (let slot: usize = 0; slot < degree; slot++) {
    for (let check: usize = 0; check < checks; check++) {
      store<u16>(column + 2 * check, load<u16>(matrix + 2 * (check * degree + slot)));
    }
    tabulateColumn(tables + 64 * bytes * slot, column, bytes, modulus);
  }
}

/** One vector of a column times an element. For the vector at byte `at` of the column, `part` is `table + 64 * at`. */
export function productOf(part: usize, element: u32): v128 {
  return v128.xor(
    v128.xor(v128.load(part + ((element << 4) & 0xf0)), v128.load(part + (element & 0xf0), 256)),
    v128.xor(v128.load(part + ((element >> 4) & 0xf0), 512), v128.load(part + ((element >> 8) & 0xf0), 768)),
  );
}

/** Overwrites `sum` with the syndrome of one lane of a vertex. `rows` names its symbols, which are `rowBytes` apart. */
export function sumColumns(
  sum: usize,
  bytes: usize,
  tables: usize,
  degree: usize,
  lane: usize,
  rowBytes: usize,
  rows: usize,
): void {
  const tableBytes: usize = 64 * bytes;
  const end = rows + 4 * degree;
  for (let at: usize = 0; at < bytes; at += 16) {
    let vector = i32x4.splat(0);
    for (let row = rows, part = tables + 64 * at; row < end; row += 4, part += tableBytes) {
      vector = v128.xor(vector, productOf(part, load<u16>(lane + rowBytes * load<u32>(row))));
    }
    v128.store(sum + at, vector);
  }
}

/** As `matrixSyndrome`, from the tables of the matrix. `column` is scratch. */
export function tabledSyndrome(
  target: usize,
  symbols: usize,
  rowBytes: usize,
  rows: usize,
  degree: usize,
  tables: usize,
  checks: usize,
  column: usize,
): void {
  for (let lane: usize = 0; lane < rowBytes; lane += 2) {
    sumColumns(column, columnBytes(checks), tables, degree, symbols + lane, rowBytes, rows);
    for (let check: usize = 0; check < checks; check++) {
      store<u16>(target + check * rowBytes + lane, load<u16>(column + 2 * check));
    }
  }
}
