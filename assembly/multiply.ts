// Multiplies whole rows by a constant of the field, 16 elements at a step, by table look-ups on their nibbles.
import { multiply, NIBBLE_PRODUCTS } from './field';

/** Loaded rather than written as constants, which V8 would build anew at every use. */
const MASKS = memory.data<u16>(
  [255, 255, 255, 255, 255, 255, 255, 255, 0xf0f, 0xf0f, 0xf0f, 0xf0f, 0xf0f, 0xf0f, 0xf0f, 0xf0f],
  16,
);

const TABLES = memory.data(128, 64);

/** target += factor * source, over `bytes` bytes. The two may be the same row. */
export function multiplyAdd(target: usize, source: usize, factor: u32, bytes: usize): void {
  let done: usize = 0;
  if (factor === 1) {
    for (; done + 16 <= bytes; done += 16) {
      v128.store(target + done, v128.xor(v128.load(target + done), v128.load(source + done)));
    }
  } else if (bytes >= 32) {
    done = bytes & ~31;
    multiplyAddVectors(target, source, factor, done);
  }
  for (; done < bytes; done += 2) {
    store<u16>(target + done, load<u16>(target + done) ^ multiply(factor, load<u16>(source + done)));
  }
}

/**
 * Writes the eight tables of a factor, for `nibbleTable`. They go through memory because V8 moves arithmetic, but not a
 * load, down into the loop that uses it, where it would be done again at every step.
 */
export function setFactor(factor: u32): void {
  const low = NIBBLE_PRODUCTS + 128 * (factor & 255);
  const high = NIBBLE_PRODUCTS + 128 * (256 + (factor >> 8));
  for (let at: usize = 0; at < 128; at += 32) {
    v128.store(at, v128.xor(v128.load(low + at), v128.load(high + at)), TABLES);
    v128.store(at, v128.xor(v128.load(low + at, 16), v128.load(high + at, 16)), TABLES + 16);
  }
}

export function nibbleTable(index: usize): v128 {
  return v128.load(16 * index, TABLES);
}

export function lookUp(first: v128, lowNibbles: v128, second: v128, highNibbles: v128): v128 {
  return v128.xor(i8x16.swizzle(first, lowNibbles), i8x16.swizzle(second, highNibbles));
}

/** Splits 16 elements into their four nibbles, and looks up the product of each. */
function multiplyAddVectors(target: usize, source: usize, factor: u32, bytes: usize): void {
  setFactor(factor);
  const low0 = nibbleTable(0);
  const high0 = nibbleTable(1);
  const low1 = nibbleTable(2);
  const high1 = nibbleTable(3);
  const low2 = nibbleTable(4);
  const high2 = nibbleTable(5);
  const low3 = nibbleTable(6);
  const high3 = nibbleTable(7);
  const byteMask = v128.load(MASKS);
  const nibbleMask = v128.load(MASKS, 16);
  for (let at: usize = 0; at < bytes; at += 32) {
    const a = v128.load(source + at);
    const b = v128.load(source + at, 16);
    const lowBytes = i8x16.narrow_i16x8_u(v128.and(a, byteMask), v128.and(b, byteMask));
    const highBytes = i8x16.narrow_i16x8_u(i16x8.shr_u(a, 8), i16x8.shr_u(b, 8));
    const n0 = v128.and(lowBytes, nibbleMask);
    const n1 = v128.and(i16x8.shr_u(lowBytes, 4), nibbleMask);
    const n2 = v128.and(highBytes, nibbleMask);
    const n3 = v128.and(i16x8.shr_u(highBytes, 4), nibbleMask);
    const low = v128.xor(lookUp(low0, n0, low1, n1), lookUp(low2, n2, low3, n3));
    const high = v128.xor(lookUp(high0, n0, high1, n1), lookUp(high2, n2, high3, n3));
    const first = i8x16.shuffle(low, high, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    const second = i8x16.shuffle(low, high, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    v128.store(target + at, v128.xor(v128.load(target + at), first));
    v128.store(target + at, v128.xor(v128.load(target + at, 16), second), 16);
  }
}

/** For rows of one element, where calling `multiplyAdd` would cost more than the product. */
function runOnElements(rows: usize, program: usize, count: usize): void {
  for (let at = program; at < program + 12 * count; at += 12) {
    const target = rows + 2 * load<u32>(at);
    store<u16>(target, load<u16>(target) ^ multiply(load<u32>(at, 8), load<u16>(rows + 2 * load<u32>(at, 4))));
  }
}

/** Runs `count` triples (target row, source row, factor). */
export function runProgram(rows: usize, rowBytes: usize, program: usize, count: usize): void {
  if (rowBytes === 2) {
    runOnElements(rows, program, count);
    return;
  }
  for (let at = program; at < program + 12 * count; at += 12) {
    multiplyAdd(rows + rowBytes * load<u32>(at), rows + rowBytes * load<u32>(at, 4), load<u32>(at, 8), rowBytes);
  }
}
