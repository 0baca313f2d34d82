import { availableParallelism } from 'node:os';
import type { Tinypool } from 'tinypool';
import { requireInteger } from '../base/errors.js';
import type { Phase, Steps } from '../sidecar/phases/phase.js';
import type { DiskStorage } from './disk.js';
import { type Reply, unwrap } from './reply.js';
import { type Assignment, COUNTER, claimTasks, type TaskResult } from './tasks.js';

/** Below this, starting a worker takes longer than it saves. */
const MIN_THREADED_BYTES = 24 * 2 ** 20;

/** How to run long work. */
export interface RunOptions {
  /** The most threads to use. The default is one for each core, as far as 768 MiB of memory allows. */
  readonly threads?: number;
  /** Stops the work, with every input as it was; the promise then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Called now and then with an estimate of the share done, from 0 to 1. */
  readonly onProgress?: (share: number) => void;
}

/** The part of a job's progress, from and to, that a phase stands for. */
export type ProgressRange = (phase: Phase) => readonly [number, number];

/** Runs the phases of jobs on this thread and, where it pays, on workers beside it. */
export class Runner {
  private readonly threads: number;
  private pool?: Tinypool;
  private progress = 0;

  /** `affordableThreads` is how many fit in the memory that we promise to stay within. */
  constructor(
    private readonly options: RunOptions,
    affordableThreads: number,
  ) {
    const { threads = affordableThreads } = options;
    this.threads = Math.min(requireInteger('threads', threads, 1), affordableThreads, availableParallelism());
  }

  async run<Result>(
    steps: Steps<Result>,
    storage: DiskStorage,
    rangeOf: ProgressRange = () => [0, 1],
  ): Promise<Result> {
    try {
      let step = steps.next([]);
      while (!step.done) {
        await this.pause();
        step = steps.next(step.value ? await this.runPhase(step.value, storage, rangeOf(step.value)) : []);
      }
      return step.value;
    } finally {
      storage.close();
    }
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
  }

  /** Lets signals and timers in. */
  private async pause(): Promise<void> {
    await new Promise(setImmediate);
    this.options.signal?.throwIfAborted();
  }

  private async runPhase(
    phase: Phase,
    storage: DiskStorage,
    [from, to]: readonly [number, number],
  ): Promise<unknown[]> {
    const counters = new Int32Array(new SharedArrayBuffer(12));
    const results: unknown[] = [];
    let received = 0;
    const waiting = new Set<Promise<void>>();
    let failure: { error: unknown } | undefined;
    for (const reply of await this.enlist({ phase, locations: storage.locations, counters })) {
      const handled = reply.then(unwrap).then((own) => {
        for (const [task, result] of own) results[task] = result;
        received += own.length;
      });
      const settled = handled
        .catch((error) => {
          failure ??= { error };
        })
        .finally(() => waiting.delete(settled));
      waiting.add(settled);
    }

    try {
      for (const [task, result] of claimTasks(phase, storage, counters)) {
        results[task] = result;
        received++;
        this.report(from + ((to - from) * Atomics.load(counters, COUNTER.done)) / phase.tasks);
        await this.pause();
      }
    } catch (error) {
      failure ??= { error };
    }
    // A worker that is still starting has claimed nothing, and need not be waited for.
    const claimed = Math.min(phase.tasks, Atomics.exchange(counters, COUNTER.next, phase.tasks));
    while (received < claimed && waiting.size > 0) await Promise.race(waiting);
    if (failure) throw failure.error;
    return results;
  }

  private async enlist(assignment: Assignment): Promise<Promise<Reply<TaskResult[]>>[]> {
    const { tasks, geometry } = assignment.phase;
    const workers = geometry.streamBytes < MIN_THREADED_BYTES ? 0 : Math.min(this.threads, tasks) - 1;
    if (workers <= 0) return [];
    const { Tinypool } = await import('tinypool');
    // The build bundles worker.ts under this name. The path also holds from the bundled command.
    const filename = new URL('../node/worker.cjs', import.meta.url).href;
    const pool = this.pool ?? new Tinypool({ filename, minThreads: this.threads - 1, maxThreads: this.threads - 1 });
    this.pool = pool;
    return Array.from({ length: workers }, () => pool.run(assignment));
  }

  private report(share: number): void {
    this.progress = Math.max(this.progress, share);
    this.options.onProgress?.(this.progress);
  }
}
