import { Tinypool } from 'tinypool';
import type { Code } from '../ael/any-code.js';
import { buildCode } from '../design/build.js';
import type { CodeSpec } from '../design/spec.js';
import { simulate } from '../simulate/simulate.js';
import type { Simulation } from '../simulate/simulation.js';
import type { Sweep } from '../simulate/sweep.js';
import { type Reply, replyWith } from './reply.js';

let code: Code | undefined;

export default function runBatch(sweep: Sweep): Reply<Simulation> {
  return replyWith(() => {
    code ??= buildCode(Tinypool.workerData as CodeSpec);
    return simulate(code, sweep);
  });
}
