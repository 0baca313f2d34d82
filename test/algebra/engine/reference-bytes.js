// Plain twins of the kernels that work on bytes: what each one does, by definition and slowly.
import { crc32 } from 'node:zlib';
import { DOUBT } from '../../../src/algebra/engine/lanes.js';

const BITS = [1, 2, 4, 8, 16, 32, 64, 128];
const bitCount = (byte) => BITS.filter((bit) => byte & bit).length;
const tierOf = (margin) => [0, 1, 2, 2][margin] ?? 3;

export const countDifferent = (a, b) => a.filter((byte, i) => byte !== b[i]).length;

export function period(bytes) {
  for (let lag = 1; 2 * lag <= bytes.length; lag++) if (countDifferent(bytes.subarray(lag), bytes) === 0) return lag;
  return 0;
}

export const crc32Units = (bytes, unitBytes, strideBytes = unitBytes) =>
  Uint32Array.from({ length: Math.ceil(bytes.length / strideBytes) }, (_, unit) =>
    crc32(bytes.subarray(unit * strideBytes, unit * strideBytes + unitBytes)),
  );

/** Where one call of `rollCrc` after another stops, with a Bloom filter that holds some CRCs. */
export function rollCrc(bytes, windowBytes, crcs, filterShift) {
  const bitsOf = (crc) => [0, 5, 10].map((low) => (crc >> low) & 31);
  const sets = (crc, word, bit) => crc >>> filterShift === word && bitsOf(crc).includes(bit);
  const passes = (crc) => bitsOf(crc).every((bit) => crcs.some((other) => sets(other, crc >>> filterShift, bit)));
  const stops = [];
  for (let at = 1, held = crc32(bytes.subarray(0, windowBytes)); at + windowBytes <= bytes.length; at++) {
    const crc = crc32(bytes.subarray(at, at + windowBytes));
    if (at + windowBytes < bytes.length && (crc === held || !passes(crc))) continue;
    stops.push({ at, crc });
    held = crc;
  }
  return stops;
}

/** The doubts of each lane, as `startDoubts`, `vote` and `markMissing` file them. */
export class Doubts {
  constructor(lanes, capacity, twists) {
    Object.assign(this, { capacity, twists, buckets: Array.from({ length: lanes }, () => []) });
  }

  add(offset, tier, change) {
    const rowBytes = 2 * this.buckets.length;
    const row = Math.floor(offset / rowBytes);
    const bucket = this.buckets[((offset % rowBytes) >> 1) ^ this.twists[row]];
    if (bucket.length >= (tier === DOUBT.tiers - 1 ? this.capacity >> 1 : this.capacity)) return;
    bucket.push((row << DOUBT.rowShift) | (tier << DOUBT.tierShift) | (offset % 2 ? DOUBT.highByte : 0) | change);
  }

  markMissing(offset, bytes) {
    for (let at = offset; at < offset + bytes; at++) this.add(at, 0, DOUBT.bitwise | 255);
  }
}

function voteOnBits(values, file) {
  let winner = 0;
  const masks = Array(DOUBT.tiers).fill(0);
  for (const bit of BITS) {
    const ones = values.filter((value) => value & bit).length;
    const lead = ones - (values.length - ones);
    winner |= lead > 0 ? bit : lead === 0 ? values[0] & bit : 0;
    if (Math.abs(lead) < values.length) masks[tierOf(Math.abs(lead))] |= bit;
  }
  for (const [tier, mask] of masks.entries()) if (mask) file(tier, DOUBT.bitwise | mask);
  return winner;
}

function voteOnValues(values, file) {
  const votes = (value) => values.filter((other) => other === value).length;
  const [winner, ...rivals] = [...new Set(values)].sort((a, b) => votes(b) - votes(a));
  let reachable = [0];
  for (const rival of rivals) {
    const change = rival ^ winner;
    if (reachable.includes(change)) continue;
    reachable = reachable.flatMap((sum) => [sum, sum ^ change]);
    file(tierOf(votes(winner) - votes(rival)), change);
  }
  return winner;
}

/** Returns the winners, and files the losers as doubts about the word from `offset` on. */
export function vote(copies, offset, doubts) {
  const [first, second = first] = copies;
  const differences = first.map((byte, i) => byte ^ second[i]).filter(Boolean);
  const isBitNoise = 3 * differences.filter((change) => bitCount(change) === 1).length > differences.length;
  const isTooFewToTell = copies.length > 2 && differences.length < 4;
  return first.map((byte, at) => {
    const values = copies.map((copy) => copy[at]);
    const disputed = values.reduce((bits, value) => bits | (value ^ byte), 0);
    const suitsBits = isBitNoise || (isTooFewToTell && byte !== second[at]);
    const byBits = suitsBits && bitCount(disputed) <= (copies.length === 2 ? 3 : 5);
    return (byBits ? voteOnBits : voteOnValues)(values, (tier, change) => doubts.add(offset + at, tier, change));
  });
}

/** Adds a row in lane order to a twisted one. */
export const addToRow = (row, values, twist) => row.map((element, i) => element ^ values[i ^ twist]);
