import { framedBytes, type Geometry, HEADER_BYTES } from './geometry.js';
import { codewordBytes, parityBytes } from './shape.js';

/** Something that the sidecar stores, spread over its rounds: a part of the catalog, or a stripe's checksums or parity. */
export interface Share {
  readonly kind: 'catalog' | 'checksums' | 'parity';
  readonly index: number;
}

/** The frames of a share that lie together in one round. */
export interface Run {
  readonly round: number;
  /** Where the first frame is in the sidecar. */
  readonly offset: number;
  /** Where its payload is in the share. */
  readonly payloadStart: number;
  readonly payloadBytes: number;
}

/** Where everything is in a sidecar. Each round is a header, then a run of every share. */
export class Layout {
  private readonly payloadOf: Record<Share['kind'], number>;

  constructor(readonly geometry: Geometry) {
    this.payloadOf = {
      catalog: codewordBytes(geometry.catalog),
      checksums: codewordBytes(geometry.checksums),
      parity: parityBytes(geometry.data),
    };
  }

  get totalBytes(): number {
    return this.roundOffset(this.geometry.rounds);
  }

  /** The most payload in one run. */
  get maxRunBytes(): number {
    const { frameBytes, rounds } = this.geometry;
    return frameBytes * Math.ceil(Math.max(...Object.values(this.payloadOf)) / frameBytes / rounds);
  }

  roundOffset(round: number): number {
    const { catalogParts, stripes } = this.geometry;
    const stripeBytes = this.storedBefore('checksums', round) + this.storedBefore('parity', round);
    return round * HEADER_BYTES + catalogParts * this.storedBefore('catalog', round) + stripes * stripeBytes;
  }

  run({ kind, index }: Share, round: number): Run {
    const stored = (of: Share['kind']) => this.storedBefore(of, round + 1) - this.storedBefore(of, round);
    let offset = this.roundOffset(round) + HEADER_BYTES;
    offset += stored('catalog') * (kind === 'catalog' ? index : this.geometry.catalogParts);
    if (kind !== 'catalog') offset += index * (stored('checksums') + stored('parity'));
    if (kind === 'parity') offset += stored('checksums');
    const payloadStart = this.payloadBefore(kind, round);
    return { round, offset, payloadStart, payloadBytes: this.payloadBefore(kind, round + 1) - payloadStart };
  }

  /** The share's runs that are not empty. */
  runs(share: Share): Run[] {
    const runs = Array.from({ length: this.geometry.rounds }, (_, round) => this.run(share, round));
    return runs.filter((run) => run.payloadBytes > 0);
  }

  /** Every share, in the order of a round. */
  *shares(): Generator<Share> {
    for (let index = 0; index < this.geometry.catalogParts; index++) yield { kind: 'catalog', index };
    for (let index = 0; index < this.geometry.stripes; index++) {
      yield { kind: 'checksums', index };
      yield { kind: 'parity', index };
    }
  }

  private payloadBefore(kind: Share['kind'], round: number): number {
    const { frameBytes, rounds } = this.geometry;
    const frames = Math.ceil(this.payloadOf[kind] / frameBytes);
    return Math.min(this.payloadOf[kind], frameBytes * Math.floor((frames * round) / rounds));
  }

  private storedBefore(kind: Share['kind'], round: number): number {
    return framedBytes(this.payloadBefore(kind, round), this.geometry.frameBytes);
  }
}
