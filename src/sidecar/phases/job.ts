import { moveSpans, type Span } from '../../base/spans.js';
import type { Geometry } from '../format/geometry.js';
import type { Fragment } from '../format/stream.js';
import type { Output, Source, Storage } from '../storage.js';

/** What every phase knows. Phases are plain data, so that they can be sent to other threads. */
export interface Job {
  readonly geometry: Geometry;
  readonly sizes: Float64Array;
  /** The phase has this many tasks, which are independent and may run in any order. */
  readonly tasks: number;
}

/** The most copies that one region of a job can have. */
export const copyCountOf = ({ copies, sidecars }: Storage): number => Math.max(copies.length, sidecars.length);

export function outputOf({ output }: Storage): Output {
  if (!output) throw new Error('this phase writes, but there is no output');
  return output;
}

/** Reads a piece from a copy into `target`, with zeros between the files, and returns the gaps. */
export function readPiece(source: Source, fragments: readonly Fragment[], target: Uint8Array): Span[] {
  const gaps: Span[] = [];
  let filled = 0;
  for (const { file, offset, start, end } of fragments) {
    target.fill(0, filled, start);
    gaps.push(...moveSpans(source.read(file, offset, target.subarray(start, end)), start));
    filled = end;
  }
  target.fill(0, filled);
  return gaps;
}
