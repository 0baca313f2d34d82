// CRC-32 as in zlib, at several times the speed of tables alone.

/** Eight tables of 256 words, for eight bytes at a step. */
const TABLES = memory.data(8 * 1024, 16);

const MAX_BYTES: usize = 4096;
/** The longest lag below, rounded up to whole vectors. */
const LAG: usize = 304;
const FOLDED = memory.data(4096 + 3 * 304, 16) + LAG;
/** What folding leaves of each of four units. */
const REMAINDER_BYTES: usize = 320;
const REMAINDERS = memory.data(4 * 320, 16);

function step(state: u32, byte: u32): u32 {
  return (state >> 8) ^ load<u32>(((state ^ byte) & 255) << 2, TABLES);
}

for (let i: u32 = 0; i < 2048; i++) {
  let entry = i;
  if (i < 256) for (let bit = 0; bit < 8; bit++) entry = (entry >> 1) ^ (entry & 1 ? 0xedb88320 : 0);
  else entry = step(load<u32>(TABLES + 4 * (i - 256)), 0);
  store<u32>(TABLES + 4 * i, entry);
}

function lookUpWord(word: u32, table: usize): u32 {
  return (
    load<u32>(table + 3072 + ((word & 255) << 2)) ^
    load<u32>(table + 2048 + (((word >> 8) & 255) << 2)) ^
    (load<u32>(table + 1024 + (((word >> 16) & 255) << 2)) ^ load<u32>(table + ((word >> 24) << 2)))
  );
}

function eightSteps(state: u32, at: usize): u32 {
  const late = inline.always(lookUpWord(load<u32>(at, 4), TABLES));
  return late ^ inline.always(lookUpWord(state ^ load<u32>(at), TABLES + 4096));
}

function byTables(initial: u32, data: usize, bytes: usize): u32 {
  let state = initial;
  let at = data;
  for (; at + 8 <= data + bytes; at += 8) state = inline.always(eightSteps(state, at));
  for (; at < data + bytes; at++) state = step(state, load<u8>(at));
  return state;
}

/** Writes the CRCs of four units that lie `stride` apart. Each step waits for the last, so four go side by side. */
function fourByTables(target: usize, initial: u32, data: usize, stride: usize, bytes: usize): void {
  let a = initial;
  let b = initial;
  let c = initial;
  let d = initial;
  const end = data + (bytes & ~7);
  for (let at = data; at < end; at += 8) {
    a = inline.always(eightSteps(a, at));
    b = inline.always(eightSteps(b, at + stride));
    c = inline.always(eightSteps(c, at + 2 * stride));
    d = inline.always(eightSteps(d, at + 3 * stride));
  }
  store<u32>(target, ~byTables(a, end, bytes & 7));
  store<u32>(target, ~byTables(b, end + stride, bytes & 7), 4);
  store<u32>(target, ~byTables(c, end + 2 * stride, bytes & 7), 8);
  store<u32>(target, ~byTables(d, end + 3 * stride, bytes & 7), 12);
}

function foldVector(data: usize, at: usize): v128 {
  const earlier = FOLDED - LAG + at;
  const far = v128.xor(v128.load(earlier, LAG - 300), v128.load(earlier, LAG - 211));
  return v128.xor(
    v128.xor(v128.xor(v128.load(data + at), far), v128.load(earlier, LAG - 183)),
    v128.load(earlier, LAG - 145),
  );
}

/**
 * The CRC polynomial divides x^300 + x^155 + x^117 + x^89 + 1, and so its eighth power too. A byte
 * can therefore be dropped by adding it 145, 183, 211 and 300 bytes later. Returns how many bytes that leaves
 * in `remainder`, for the tables to finish.
 */
function fold(remainder: usize, data: usize, bytes: usize): usize {
  const cut = (bytes - 300) & ~15;
  v128.store(FOLDED, v128.xor(v128.load(data), i32x4(-1, 0, 0, 0)));
  for (let at: usize = 16; at < cut; at += 16) v128.store(FOLDED + at, inline.always(foldVector(data, at)));
  for (let at = cut; at < bytes; at += 16) {
    v128.store(remainder + at - cut, inline.always(foldVector(data, at)));
    v128.store(FOLDED + at, i32x4.splat(0));
  }
  return bytes - cut;
}

function isWorthFolding(bytes: usize): bool {
  return bytes >= 1024 && bytes <= MAX_BYTES;
}

export function crc32(data: usize, bytes: usize): u32 {
  return isWorthFolding(bytes) ? ~byTables(0, REMAINDERS, fold(REMAINDERS, data, bytes)) : ~byTables(~0, data, bytes);
}

/** The CRC of each unit of `data`. One starts every `stride` bytes, and the last may be short. */
export function crc32Units(target: usize, data: usize, bytes: usize, unitBytes: usize, stride: usize): void {
  let at: usize = 0;
  for (; at + 3 * stride + unitBytes <= bytes; at += 4 * stride, target += 16) {
    if (isWorthFolding(unitBytes)) {
      let left: usize = 0;
      for (let i: usize = 0; i < 4; i++)
        left = fold(REMAINDERS + i * REMAINDER_BYTES, data + at + i * stride, unitBytes);
      fourByTables(target, 0, REMAINDERS, REMAINDER_BYTES, left);
    } else fourByTables(target, ~0, data + at, stride, unitBytes);
  }
  for (; at < bytes; at += stride, target += 4) store<u32>(target, crc32(data + at, min(unitBytes, bytes - at)));
}
