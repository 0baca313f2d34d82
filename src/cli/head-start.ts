// A worker takes about as long to start as a command takes to load, so for a large file the two overlap.
import { ifPossible } from '../node/disk/errors.js';
import { system } from '../node/disk/system.js';
import { usefulThreads } from '../node/threads/useful-threads.js';

export async function startWorkerFor(path: string, { threads }: { readonly threads?: number }): Promise<void> {
  if (threads === 1 || usefulThreads(ifPossible(() => system.stat(path)?.size) ?? 0) <= 1) return;
  (await import('../node/task-thread.js')).TaskThread.startAhead();
}
