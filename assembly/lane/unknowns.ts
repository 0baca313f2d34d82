// Linear algebra over GF(2) at one vertex. A syndrome is four elements of GF(2^16): one u64.
import { exp, log } from '../field';

/** Each unknown's reduced column, its pivot bit, the unknowns that sum to it, and position << 16 | change. */
const BASIS = memory.data(64 * 32, 16);
/** For each byte of a syndrome, what its 256 values leave once reduced. */
const PROJECTION = memory.data(8 * 256 * 8, 16);
/** Each trial column and its pivot bit. */
const TRIAL = memory.data(32 * 16, 16);

export let rank: u32 = 0;
/** Which unknowns the last `reduce` used. */
export let used: u64 = 0;

/** What adding `change`, which is not zero, at a position does to the syndrome. */
export function column(position: u32, change: u32): u64 {
  const power = log(change);
  const low = change | (exp(power + position) << 16);
  const high = exp(power + 2 * position) | (exp(power + 3 * position) << 16);
  return <u64>low | ((<u64>high) << 32);
}

export function clearUnknowns(): void {
  rank = 0;
}

/** What is left of `syndrome` once the unknowns have explained all they can. */
export function reduce(syndrome: u64): u64 {
  let rest = syndrome;
  let mix: u64 = 0;
  for (let at = BASIS; at < BASIS + 32 * rank; at += 32) {
    const mask = -u64((rest & load<u64>(at, 8)) !== 0);
    rest ^= load<u64>(at) & mask;
    mix ^= load<u64>(at, 16) & mask;
  }
  used = mix;
  return rest;
}

/** Adds one unknown bit: whether `change` applies at `position`. False if the others already span it. */
export function addUnknown(position: u32, change: u32): bool {
  const rest = reduce(column(position, change));
  if (rest === 0) return false;
  const at = BASIS + 32 * rank;
  store<u64>(at, rest);
  store<u64>(at, rest & -rest, 8);
  store<u64>(at, used | ((<u64>1) << rank), 16);
  store<u32>(at, (position << 16) | change, 24);
  rank++;
  return true;
}

export function unknownAt(index: u32): u32 {
  return load<u32>(BASIS + 32 * index, 24);
}

/** Tabulates `reduce`, for the thousands of columns that a search passes through it. */
export function prepareProjection(): void {
  for (let bit: u32 = 0; bit < 64; bit++) {
    const table = PROJECTION + 2048 * (bit >> 3);
    const half: usize = 8 << (bit & 7);
    const image = reduce((<u64>1) << bit);
    for (let at = table; at < table + half; at += 8) store<u64>(at + half, load<u64>(at) ^ image);
  }
}

export function project(syndrome: u64): u64 {
  let image: u64 = 0;
  for (let byte: u32 = 0; byte < 8; byte++)
    image ^= load<u64>(PROJECTION + 2048 * byte + 8 * (<u32>(syndrome >> (8 * byte)) & 255));
  return image;
}

export let trialRank: u32 = 0;

/** Keeps `kept` trial columns, adds `count` more from `columns`, and returns what they leave of `target`. */
export function extendTrial(kept: u32, columns: usize, count: u32, target: u64): u64 {
  let end = TRIAL + 16 * kept;
  let left = target;
  for (let i: u32 = 0; i < count; i++) {
    let rest = load<u64>(columns + 8 * i);
    for (let at = TRIAL; at < end; at += 16) rest ^= load<u64>(at) & -u64((rest & load<u64>(at, 8)) !== 0);
    if (rest === 0) continue;
    store<u64>(end, rest);
    store<u64>(end, rest & -rest, 8);
    end += 16;
    left ^= rest & -u64((left & rest & -rest) !== 0);
  }
  trialRank = <u32>(end - TRIAL) >> 4;
  return left;
}
