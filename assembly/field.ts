// Tables for one field of characteristic 2.

const EXP = memory.data(4 * 65536, 16);
const LOG = memory.data(2 * 65536, 16);

/**
 * 128 bytes for each value of a factor's low byte, then of its high byte: for each nibble of the
 * other operand, the low bytes of its 16 products, then their high bytes.
 */
export const NIBBLE_PRODUCTS = memory.data(512 * 128, 64);

export function exp(power: u32): u32 {
  return load<u16>((<usize>power) << 1, EXP);
}

export function log(element: u32): u32 {
  return load<u16>((<usize>element) << 1, LOG);
}

export function multiply(a: u32, b: u32): u32 {
  return a === 0 || b === 0 ? 0 : exp(log(a) + log(b));
}

function tabulateProducts(table: usize, factor: u32): void {
  for (let i: u32 = 0; i < 64; i++) {
    const product = multiply(factor, (i & 15) << (4 * (i >> 4)));
    const at = table + 32 * (i >> 4) + (i & 15);
    store<u8>(at, product);
    store<u8>(at, product >> 8, 16);
  }
}

export function expTable(): usize {
  return EXP;
}

export function logTable(): usize {
  return LOG;
}

/** Completes the tables, once the caller has filled those two. */
export function tabulateNibbles(): void {
  // Products are linear in the factor, so only single bits need multiplying.
  for (let bit: u32 = 0; bit < 16; bit++) {
    const first = NIBBLE_PRODUCTS + 128 * 256 * (bit >> 3);
    const single = first + (128 << (bit & 7));
    tabulateProducts(single, 1 << bit);
    for (let at: usize = 128; first + at < single; at += 16) {
      v128.store(single + at, v128.xor(v128.load(first + at), v128.load(single + (at & 127))));
    }
  }
}
