// Moves a vertex between the records of its positions and the block that solve.ts works on.
// src/algebra/engine/record-table.ts describes a record.
import { TIED } from './solve';

function copyElements(target: usize, source: usize, bytes: usize): void {
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(target + at, v128.load(source + at));
  for (; at + 4 <= bytes; at += 4) store<u32>(target + at, load<u32>(source + at));
  if (at < bytes) store<u16>(target + at, load<u16>(source + at));
}

/** Whether some of the symbols in `bytes` bytes differ. */
function varies(symbols: usize, symbolBytes: usize, bytes: usize): bool {
  for (let at = symbols + symbolBytes; at < symbols + bytes; at += 2)
    if (load<u16>(at) !== load<u16>(at - symbolBytes)) return true;
  return false;
}

/** Lays the records of `edges` side by side. `counts` gets the number of symbols, of erasures and of unknowns. */
export function gatherRecords(
  block: usize,
  counts: usize,
  edges: usize,
  degree: usize,
  records: usize,
  recordBytes: usize,
  choices: u32,
  symbolBytes: usize,
): void {
  // A short loop of its own, so that the cache misses overlap. It reaches a record's end, in case that is in another line.
  for (let slot: usize = 0; slot < degree; slot++) {
    const record = records + recordBytes * load<u32>(edges + 4 * slot);
    store<u16>(counts, load<u16>(record + recordBytes - 2));
    store<u16>(block + 2 * slot, load<u16>(record));
  }
  let symbolCount: u32 = 0;
  let erased: u32 = 0;
  let unknowns: u32 = 0;
  for (let slot: usize = 0; slot < degree; slot++) {
    const size: u32 = load<u16>(block + 2 * slot);
    const count = select<u32>(choices, size, size === TIED);
    const symbols = records + recordBytes * load<u32>(edges + 4 * slot) + 2;
    // The next record overwrites any surplus, and a fixed length is the faster.
    inline.always(copyElements(block + 2 * degree + symbolCount * symbolBytes, symbols, recordBytes - 2));
    symbolCount += count;
    erased += u32(size === 0);
    unknowns += select<u32>(size - 1, 0, size - 1 < TIED - 1);
  }
  store<u32>(counts, symbolCount);
  store<u32>(counts, erased, 4);
  store<u32>(counts, unknowns, 8);
}

/** Ties the other records of a solved block to the choices, and returns how many of those depend on the choice. */
export function tieRecords(
  answer: usize,
  block: usize,
  edges: usize,
  degree: usize,
  records: usize,
  recordBytes: usize,
  choices: usize,
  symbolBytes: usize,
): u32 {
  const bytes = choices * symbolBytes;
  let erasure = answer + 4 * degree * choices;
  let varying: u32 = 0;
  for (let slot: usize = 0; slot < degree; slot++) {
    const size: u32 = load<u16>(block + 2 * slot);
    if (size === TIED) continue;
    const symbols = records + recordBytes * load<u32>(edges + 4 * slot) + 2;
    store<u16>(symbols - 2, TIED);
    if (size === 0) {
      inline.always(copyElements(symbols, erasure, bytes));
      erasure += bytes;
    } else {
      for (let to = symbols, pick = answer + 4 * slot; to < symbols + bytes; to += symbolBytes, pick += 4 * degree)
        inline.always(copyElements(to, block + 2 * degree + symbolBytes * load<u32>(pick), symbolBytes));
    }
    varying += u32(varies(symbols, symbolBytes, bytes));
  }
  return varying;
}
