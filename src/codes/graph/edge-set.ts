const EMPTY = 0;

/** A set of undirected edges by open addressing: a `Set` of a million keys is ten times slower. */
export class EdgeSet {
  private readonly keys: Uint32Array | Float64Array;
  private readonly shift: number;

  /** `capacity` is the most edges that are ever in the set at once. */
  constructor(
    private readonly vertexCount: number,
    capacity: number,
  ) {
    this.shift = Math.clz32(capacity + (capacity >> 1) + 1);
    this.keys = new (vertexCount < 2 ** 16 ? Uint32Array : Float64Array)(2 ** (32 - this.shift));
  }

  has(u: number, v: number): boolean {
    return this.keys[this.find(this.keyOf(u, v))] !== EMPTY;
  }

  /** Returns false if the edge was there already. */
  add(u: number, v: number): boolean {
    const key = this.keyOf(u, v);
    const index = this.find(key);
    const isNew = this.keys[index] === EMPTY;
    this.keys[index] = key;
    return isNew;
  }

  delete(u: number, v: number): void {
    const { keys } = this;
    let index = this.find(this.keyOf(u, v));
    keys[index] = EMPTY;
    // Keys that had probed past the freed place are put in again.
    for (index = (index + 1) & (keys.length - 1); keys[index] !== EMPTY; index = (index + 1) & (keys.length - 1)) {
      const key = keys[index];
      keys[index] = EMPTY;
      keys[this.find(key)] = key;
    }
  }

  private keyOf(u: number, v: number): number {
    return 1 + (u < v ? u * this.vertexCount + v : v * this.vertexCount + u);
  }

  private find(key: number): number {
    const { keys } = this;
    let index = Math.imul(key | 0, 0x9e3779b1) >>> this.shift;
    while (keys[index] !== EMPTY && keys[index] !== key) index = (index + 1) & (keys.length - 1);
    return index;
  }
}
