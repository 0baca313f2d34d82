import { clipSpans, mergeSpans, moveSpans, type Span } from '../base/spans.js';
import type { StripeEngine } from '../engine/stripe-engine.js';
import { framedBytes, MIN_FRAME_BYTES, TAG_BYTES } from './format/geometry.js';
import type { Layout, Run, Share } from './format/layout.js';
import { readShifted, type Sink, type Source } from './storage.js';
import type { Region } from './stripe/gather.js';

/** A copy of the sidecar, and how far each of its rounds lies from its proper place. */
export interface SidecarCopy {
  readonly source: Source;
  readonly shifts: readonly number[];
}

/** The frame's place goes into its tag, so that a frame in the wrong place fails. */
const tagOf = (crc: number, offset: number): number => (crc ^ offset) >>> 0;

/** Moves shares between a stripe's memory and the sidecar, where each frame is followed by a tag. */
export class Frames {
  private readonly stored: Uint8Array;
  private readonly view: DataView;

  constructor(private readonly layout: Layout) {
    this.stored = new Uint8Array(framedBytes(layout.maxRunBytes, MIN_FRAME_BYTES));
    this.view = new DataView(this.stored.buffer);
  }

  /** `payload` must be in the engine's memory. */
  write(sink: Sink, share: Share, payload: Uint8Array, engine: StripeEngine): void {
    for (const run of this.layout.runs(share)) {
      const bytes = payload.subarray(run.payloadStart, run.payloadStart + run.payloadBytes);
      const storedBytes = this.forEachFrame(run, (start, end, at) => {
        this.stored.set(bytes.subarray(start, end), at);
        this.view.setUint32(at + end - start, tagOf(engine.crc32(bytes, start, end), run.offset + at), true);
      });
      sink.write(0, run.offset, this.stored.subarray(0, storedBytes));
    }
  }

  /** A share as the copies of the sidecar have it, for a codeword in which it starts at `offset`. */
  regions(copies: readonly SidecarCopy[], share: Share, offset: number): Region[] {
    return this.layout.runs(share).map((run) => this.region(copies, run, offset));
  }

  region(copies: readonly SidecarCopy[], run: Run, offset: number): Region & Required<Pick<Region, 'matches'>> {
    const { frameBytes } = run;
    // Tags get damaged too, so a frame is good if it matches its tag in any copy.
    const crcsByCopy = copies.map((): number[] => []);
    return {
      offset: offset + run.payloadStart,
      length: run.payloadBytes,
      unitBytes: frameBytes,
      copyCount: copies.length,
      matches: (frame, crc) => crcsByCopy.some((crcs) => crcs[frame] === crc),
      read: (copy, target) => {
        const { source, shifts } = copies[copy];
        const stored = this.stored.subarray(0, framedBytes(run.payloadBytes, frameBytes));
        const storedGaps = mergeSpans(readShifted(source, 0, run.offset + shifts[run.round], stored));
        const gaps: Span[] = [];
        this.forEachFrame(run, (start, end, at) => {
          target.set(stored.subarray(at, at + end - start), start);
          crcsByCopy[copy][start / frameBytes] = tagOf(this.view.getUint32(at + end - start, true), run.offset + at);
          if (storedGaps.length > 0) gaps.push(...moveSpans(clipSpans(storedGaps, at, end - start), start));
        });
        return gaps;
      },
    };
  }

  /** Visits each frame's span in the payload and its start in the stored run, and returns that run's length. */
  private forEachFrame(run: Run, visit: (start: number, end: number, at: number) => void): number {
    let at = 0;
    for (let start = 0; start < run.payloadBytes; start += run.frameBytes) {
      const end = Math.min(run.payloadBytes, start + run.frameBytes);
      visit(start, end, at);
      at += end - start + TAG_BYTES;
    }
    return at;
  }
}
