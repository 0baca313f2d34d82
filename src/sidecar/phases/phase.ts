import type { Storage } from '../storage.js';
import { type AuditPhase, openAudit } from './audit.js';
import { type DecodePhase, openDecode } from './decode.js';
import { type EncodePhase, openEncode } from './encode.js';
import { openScan, type ScanPhase } from './scan.js';

export type Phase = ScanPhase | EncodePhase | DecodePhase | AuditPhase;

const OPENERS = { scan: openScan, encode: openEncode, decode: openDecode, audit: openAudit };

type ResultOf<Of extends Phase> = ReturnType<ReturnType<(typeof OPENERS)[Of['kind']]>>;

/**
 * A job that leaves it to its caller how, and on which threads, to run it. It yields a phase and is
 * given the results by task, with holes after a task that stopped the phase. Yielding nothing only
 * lets the caller take a breath.
 */
export type Steps<Result> = Generator<Phase | undefined, Result, unknown[]>;

export function* perform<Of extends Phase>(phase: Of): Steps<(ResultOf<Of> | undefined)[]> {
  return (yield phase) as ResultOf<Of>[];
}

/** The function that runs a task of the phase on this thread. */
export function openPhase(phase: Phase, storage: Storage): (task: number) => unknown {
  const open = OPENERS[phase.kind] as (phase: Phase, storage: Storage) => (task: number) => unknown;
  return open(phase, storage);
}

export const stopsPhase = (result: unknown): boolean => (result as { stopsPhase?: boolean }).stopsPhase === true;

/** Runs a job to its end on this thread. */
export function runHere<Result>(steps: Steps<Result>, storage: Storage): Result {
  let step = steps.next([]);
  while (!step.done) {
    const phase = step.value;
    const results: unknown[] = [];
    if (phase && phase.tasks > 0) {
      const runTask = openPhase(phase, storage);
      do results.push(runTask(results.length));
      while (results.length < phase.tasks && !stopsPhase(results.at(-1)));
    }
    step = steps.next(results);
  }
  return step.value;
}
