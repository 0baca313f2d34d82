import { sha256 } from '#sha256';
import { bytesOf, concatBytes } from '../../base/bytes.js';
import { ListrecError } from '../../base/errors.js';
import { stripeBytes } from '../format/geometry.js';
import { Stream } from '../format/stream.js';
import type { Storage } from '../storage.js';
import { Workbench } from '../workbench.js';
import { copyCountOf, type Job, outputOf, readPiece } from './job.js';

/** Writes each stripe's checksums and parity. */
export interface EncodePhase extends Job {
  readonly kind: 'encode';
}

/** Each task returns the digests of its stripe's fragments. */
export function openEncode({ geometry, sizes }: EncodePhase, storage: Storage): (index: number) => Uint8Array {
  const stream = new Stream(sizes, geometry);
  const bench = Workbench.for(geometry, copyCountOf(storage));
  const { stripe } = bench.solver('data');
  const { sectorBytes } = geometry;
  return (index) => {
    const digests: Uint8Array[] = [];
    const checksums = new Uint32Array(Math.ceil(stripeBytes(geometry, index) / sectorBytes));
    // Each piece is checked and hashed while it is still in the cache.
    for (const piece of stream.piecesOf(index)) {
      const { offset, length } = stream.placeOf(piece);
      const bytes = stripe.data.subarray(offset, offset + length);
      const fragments = stream.fragmentsOf(piece);
      const [gap] = readPiece(storage.copies[0], fragments, bytes);
      if (gap) {
        const { file, offset: inFile, start } = fragments.find(({ end }) => end > gap.start) ?? fragments[0];
        const details = { file, offset: inFile + gap.start - start };
        throw new ListrecError('io', `the data cannot be read at byte ${details.offset}`, details);
      }
      for (let at = 0; at < length; at += sectorBytes) {
        checksums[(offset + at) / sectorBytes] = stripe.engine.crc32(bytes, at, Math.min(length, at + sectorBytes));
      }
      for (const { start, end } of fragments) digests.push(sha256(bytes.subarray(start, end)));
    }
    stripe.data.fill(0, stripeBytes(geometry, index));
    stripe.encode();
    bench.frames.write(outputOf(storage), { kind: 'parity', index }, stripe.parity);
    bench.writeMetadata(outputOf(storage), { kind: 'checksums', index }, bytesOf(checksums));
    return concatBytes(digests);
  };
}
