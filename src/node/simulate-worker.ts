import { Tinypool } from 'tinypool';
import type { Code } from '../ael/any-code.js';
import { ListrecError } from '../base/errors.js';
import { buildCode } from '../design/build.js';
import type { CodeSpec } from '../design/spec.js';
import { simulate } from '../simulate/simulate.js';
import type { Simulation } from '../simulate/simulation.js';
import type { Sweep } from '../simulate/sweep.js';

/** An error loses its class on the way between threads, so an expected one travels as data. */
export type BatchResult = { simulation: Simulation } | Pick<ListrecError, 'code' | 'message' | 'details'>;

let code: Code | undefined;

export default function runBatch(sweep: Sweep): BatchResult {
  try {
    code ??= buildCode(Tinypool.workerData as CodeSpec);
    return { simulation: simulate(code, sweep) };
  } catch (error) {
    if (error instanceof ListrecError) return { code: error.code, message: error.message, details: error.details };
    throw error;
  }
}
