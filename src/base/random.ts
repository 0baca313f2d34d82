import { requireInteger } from './errors.js';

const rotateLeft = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

function scramble(word: number): number {
  let z = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35);
  return z ^ (z >>> 16);
}

/**
 * The seeded generator behind every graph and layout: xoshiro128**. Stored formats depend on its
 * exact output, which docs/constructions.md specifies.
 */
export class Random {
  private readonly state = new Int32Array(4);

  /** Different streams of one seed are independent. */
  constructor(seed: number, stream = 0) {
    requireInteger('seed', seed, 0);
    const key = scramble(scramble(stream) ^ Math.floor(seed / 2 ** 32));
    for (let i = 0; i < 4; i++) this.state[i] = scramble(scramble((seed | 0) + Math.imul(i + 1, 0x9e3779b9)) ^ key);
  }

  /** The next 32 bits, unsigned. */
  next(): number {
    const s = this.state;
    const result = Math.imul(rotateLeft(Math.imul(s[1], 5), 7), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotateLeft(s[3], 11);
    return result >>> 0;
  }

  /** A whole number from 0 to `limit` - 1, for a limit well below 2^32. */
  below(limit: number): number {
    // V8 takes the remainder faster when it knows both numbers to be unsigned.
    return (this.next() % (limit >>> 0)) >>> 0;
  }

  /** A number in [0, 1). */
  unit(): number {
    return this.next() / 2 ** 32;
  }

  /** Shuffles in place, from the last item down. */
  shuffle<Items extends { length: number; [index: number]: unknown }>(items: Items): Items {
    for (let i = items.length - 1; i > 0; i--) {
      const j = this.below(i + 1);
      const item = items[i];
      items[i] = items[j];
      items[j] = item;
    }
    return items;
  }

  /** The numbers below `count` in random order. */
  permutation(count: number): Uint32Array {
    const items = new Uint32Array(count);
    for (let i = 0; i < count; i++) items[i] = i;
    return this.shuffle(items);
  }

  /** `count` uniform elements of a field of that order. */
  elements(count: number, order: number): Uint16Array {
    const elements = new Uint16Array(count);
    for (let i = 0; i < count; i++) elements[i] = this.below(order);
    return elements;
  }
}
