import { availableParallelism } from 'node:os';

/** Below this, starting a worker takes longer than it saves. */
const MIN_BYTES_PER_THREAD = 32 * 2 ** 20;

export const usefulThreads = (bytes: number): number =>
  Math.min(Math.ceil(bytes / MIN_BYTES_PER_THREAD), availableParallelism());
