/** Seeded numbers for made-up damage, so that one slider leaves alone what the others did. */
export class Dice {
  private state: number;

  constructor(...seeds: number[]) {
    this.state = seeds.reduce((state, seed) => Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) + seed, 1);
  }

  /** A number in [0, 1): a Weyl sequence through an integer hash. */
  unit(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    const mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.unit() * limit);
  }

  /** `count` distinct numbers below `limit`. A larger count extends a smaller one. */
  sample(count: number, limit: number): number[] {
    const keys = Array.from({ length: limit }, () => this.unit());
    return [...keys.keys()].sort((a, b) => keys[a] - keys[b]).slice(0, count);
  }
}
