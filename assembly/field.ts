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

export function setField(expTable: usize, logTable: usize, order: u32): void {
  memory.copy(EXP, expTable, 4 * order);
  memory.copy(LOG, logTable, 2 * order);
  for (let entry: u32 = 0; entry < 512; entry++) {
    const factor = entry < 256 ? entry : (entry - 256) << 8;
    for (let i: u32 = 0; i < 64; i++) {
      const product = multiply(factor, (i & 15) << (4 * (i >> 4)));
      const at = NIBBLE_PRODUCTS + 128 * entry + 32 * (i >> 4) + (i & 15);
      store<u8>(at, product);
      store<u8>(at, product >> 8, 16);
    }
  }
}
