// For a small file, starting an engine takes several times as long as the work. So jobs hand their engines on.
import { StripeEngine } from '../../algebra/engine/stripe-engine.js';
import { weaklyHeld } from '../../base/weakly-held.js';
import type { Storage } from './storage.js';

/** Engines come in sizes that are powers of two. A job that needs more than the largest has enough work to pay for one. */
const MIN_BYTES = 2 ** 21;
const MAX_BYTES = 2 ** 26;
const MAX_IDLE_BYTES = 2 ** 28;

const idleEngines = weaklyHeld((): StripeEngine[] => []);

type Job = Pick<Storage, 'kept'>;

const enginesOf = ({ kept }: Job): StripeEngine[] => (kept?.get(StripeEngine) as StripeEngine[] | undefined) ?? [];

function take(bytes: number): StripeEngine {
  if (bytes > MAX_BYTES) return new StripeEngine(bytes);
  const capacity = Math.max(MIN_BYTES, 2 ** Math.ceil(Math.log2(bytes)));
  const idle = idleEngines();
  const index = idle.findLastIndex((engine) => engine.capacityBytes === capacity);
  return index < 0 ? new StripeEngine(capacity) : idle.splice(index, 1)[0].emptied();
}

/** An engine with room for so many bytes, which is the job's on this thread until `endJob`. */
export function engineOfJob(job: Job, bytes: number): StripeEngine {
  const engine = take(bytes);
  job.kept ??= new Map();
  if (bytes <= MAX_BYTES) job.kept.set(StripeEngine, [...enginesOf(job), engine]);
  return engine;
}

/** Takes back all that a job has kept. Nothing may still use the memory of its engines. */
export function endJob(job: Job): void {
  const idle = idleEngines();
  idle.push(...enginesOf(job));
  job.kept?.clear();
  while (idle.reduce((sum, engine) => sum + engine.capacityBytes, 0) > MAX_IDLE_BYTES) idle.shift();
}
