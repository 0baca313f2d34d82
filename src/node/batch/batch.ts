// One command over many paths, in one process. A failure is that path's outcome, and stops no other.
import { ListrecError, requireInteger, shown } from '../../base/errors.js';
import { ioError } from '../disk/errors.js';
import type { RunOptions } from '../threads/runner.js';

const BRIEF_ITEMS_AT_ONCE = 8;

/** What came of one path of a batch: a result or an error, never both. */
export interface Outcome<Result> {
  /** As it was given; for a sidecar that was found in a folder, that of the sidecar. */
  readonly path: string;
  readonly result?: Result;
  /** What the call for this path alone would have thrown. */
  readonly error?: Error;
}

export interface BatchItem<Result> {
  readonly path: string;
  /** Whether it is small and independent of all others, so that it can run while another waits for a flush. */
  readonly isBrief?: boolean;
  run(options: RunOptions): Promise<Result>;
}

export function requirePaths(paths: readonly string[]): readonly string[] {
  if (Array.isArray(paths) && paths.every((path) => typeof path === 'string')) return paths;
  throw new ListrecError('invalid-argument', `paths must be a list of strings, not ${shown(paths)}`);
}

/** Refuses the options that name one path's files. */
export function refuseOptions(options: object, names: readonly string[]): void {
  for (const [name, value] of Object.entries(options)) {
    const isGiven = Array.isArray(value) ? value.length > 0 : value !== undefined;
    if (isGiven && names.includes(name)) throw new ListrecError('invalid-argument', `a batch takes no ${name}`);
  }
}

/** Only the signal stops it. The outcomes are in the order of the items. */
export async function runBatch<Result>(
  items: readonly BatchItem<Result>[],
  { threads, signal, onProgress }: RunOptions,
): Promise<Outcome<Result>[]> {
  if (threads !== undefined) requireInteger('threads', threads, 1);
  const outcomes: Outcome<Result>[] = [];
  let done = 0;
  const settle = async (index: number) => {
    const { path, run } = items[index];
    let counted = 0;
    const advance = (share: number) => {
      done += share - counted;
      counted = share;
      onProgress?.(Math.min(1, done / items.length));
    };
    try {
      outcomes[index] = { path, result: await run({ threads, signal, onProgress: advance }) };
    } catch (error) {
      outcomes[index] = { path, error: ioError(`read ${path}`, error) as Error };
    }
    advance(1);
  };

  for (let next = 0; next < items.length && !signal?.aborted; ) {
    const lane = async () => {
      while (items[next]?.isBrief && !signal?.aborted) await settle(next++);
    };
    await (items[next].isBrief ? Promise.all(Array.from({ length: BRIEF_ITEMS_AT_ONCE }, lane)) : settle(next++));
  }
  signal?.throwIfAborted();
  return outcomes;
}
