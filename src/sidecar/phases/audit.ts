import { equalBytes } from '../../base/bytes.js';
import { StripeEngine } from '../../engine/stripe-engine.js';
import { HEADER_BYTES } from '../format/geometry.js';
import { encodeHeader } from '../format/header.js';
import { Layout } from '../format/layout.js';
import { Frames } from '../frames.js';
import type { Storage } from '../storage.js';
import type { Job } from './job.js';

/** Checks every header and frame of one copy of the sidecar, a round to a task. */
export interface AuditPhase extends Job {
  readonly kind: 'audit';
  readonly sidecar: number;
  readonly catalogDigest: Uint8Array;
}

export function openAudit(phase: AuditPhase, storage: Storage): (round: number) => { stopsPhase: boolean } {
  const { geometry } = phase;
  const layout = new Layout(geometry);
  const frames = new Frames(layout);
  const engine = new StripeEngine(layout.maxRunBytes);
  const payload = engine.allocate(layout.maxRunBytes);
  const source = storage.sidecars[phase.sidecar];
  const inPlace = [{ source, shifts: Array(geometry.rounds).fill(0) }];

  function isIntact(round: number): boolean {
    const header = new Uint8Array(HEADER_BYTES);
    source.read(0, layout.roundOffset(round), header);
    if (!equalBytes(header, encodeHeader(phase, round))) return false;
    for (const share of layout.shares()) {
      const { length, unitBytes, read, matches } = frames.region(inPlace, layout.run(share, round), 0);
      if (read(0, payload).length > 0) return false;
      for (let at = 0; at < length; at += unitBytes) {
        if (!matches(at / unitBytes, engine.crc32(payload, at, Math.min(length, at + unitBytes)))) return false;
      }
    }
    return true;
  }
  return (round) => ({ stopsPhase: !isIntact(round) });
}
