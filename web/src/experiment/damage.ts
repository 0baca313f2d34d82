import { Dice } from '../work/dice.js';

const SECTOR_BYTES = 4096;

/** Each kind of damage, in percent of a copy. */
export interface Damage {
  readonly scattered: number;
  readonly lost: number;
  readonly burst: number;
}

function scatter(bytes: Uint8Array, share: number, dice: Dice): void {
  for (let at = 0; at < bytes.length; at++) {
    const roll = dice.unit();
    if (roll < share) bytes[at] ^= 1 + Math.floor((255 * roll) / share);
  }
}

function overwriteBurst(bytes: Uint8Array, share: number, dice: Dice): void {
  const length = Math.round(share * bytes.length);
  const start = dice.below(bytes.length - length + 1);
  for (let at = start; at < start + length; at++) bytes[at] = dice.below(256);
}

/** Rescue tools leave zeros where a disk could not be read. */
function loseSectors(bytes: Uint8Array, share: number, dice: Dice): void {
  const sectors = Math.ceil(bytes.length / SECTOR_BYTES);
  for (const sector of dice.sample(Math.round(share * sectors), sectors)) {
    bytes.fill(0, sector * SECTOR_BYTES, (sector + 1) * SECTOR_BYTES);
  }
}

/** A damaged copy. Other seeds damage other places. */
export function damagedCopy(original: Uint8Array, damage: Damage, ...seeds: number[]): Uint8Array {
  const bytes = original.slice();
  scatter(bytes, damage.scattered / 100, new Dice(...seeds, 1));
  overwriteBurst(bytes, damage.burst / 100, new Dice(...seeds, 2));
  loseSectors(bytes, damage.lost / 100, new Dice(...seeds, 3));
  return bytes;
}

/** The number of places at which every one of `copies` differs from the original. */
export function wrongInAll(original: Uint8Array, copies: readonly Uint8Array[]): number {
  let wrong = 0;
  for (let at = 0; at < original.length; at++) {
    let copy = 0;
    while (copy < copies.length && copies[copy][at] !== original[at]) copy++;
    if (copy === copies.length) wrong++;
  }
  return wrong;
}
