import { DiskStorage } from './disk.js';
import { type Reply, replyWith } from './reply.js';
import { type Assignment, claimTasks, type TaskResult } from './tasks.js';

/** The entry point of a thread that helps to protect or repair. */
export default function work({ phase, locations, counters }: Assignment): Reply<TaskResult[]> {
  return replyWith(() => [...claimTasks(phase, new DiskStorage(locations), counters)]);
}
