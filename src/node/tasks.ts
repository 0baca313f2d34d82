import { ListrecError } from '../base/errors.js';
import { openPhase, type Phase, stopsPhase } from '../sidecar/phases/phase.js';
import { type DiskLocations, DiskStorage, ioError } from './disk.js';

/** The places in a phase's shared counters. */
export const COUNTER = { next: 0, done: 1, stopped: 2 } as const;

/** What every thread is given: each takes the next task until none is left. */
export interface Assignment {
  readonly phase: Phase;
  readonly locations: DiskLocations;
  readonly counters: Int32Array;
}

export type TaskResult = [task: number, result: unknown];

/** An error loses its class on the way between threads, so ours go as data. */
export type WorkerReply = { results: TaskResult[] } | { error: Pick<ListrecError, 'code' | 'message' | 'details'> };

/** Runs the tasks that this thread can claim. However it ends, no thread starts another. */
export function* claimTasks(phase: Phase, storage: DiskStorage, counters: Int32Array): Generator<TaskResult> {
  let runTask: ((task: number) => unknown) | undefined;
  try {
    while (Atomics.load(counters, COUNTER.stopped) === 0) {
      const task = Atomics.add(counters, COUNTER.next, 1);
      if (task >= phase.tasks) break;
      runTask ??= openPhase(phase, storage);
      const result = runTask(task);
      Atomics.add(counters, COUNTER.done, 1);
      if (stopsPhase(result)) Atomics.store(counters, COUNTER.stopped, 1);
      yield [task, result];
    }
  } finally {
    Atomics.store(counters, COUNTER.stopped, 1);
    storage.close();
  }
}

/** The entry point of a worker thread. */
export default function work({ phase, locations, counters }: Assignment): WorkerReply {
  try {
    return { results: [...claimTasks(phase, new DiskStorage(locations), counters)] };
  } catch (thrown) {
    const error = ioError('go on', thrown);
    if (error instanceof ListrecError)
      return { error: { code: error.code, message: error.message, details: error.details } };
    throw error;
  }
}
