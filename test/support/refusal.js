import { expect } from 'vitest';
import { ListrecError } from '../../src/base/errors.js';

/** The ListrecError that `work` must throw. */
export function refusalOf(work) {
  try {
    work();
  } catch (error) {
    if (error instanceof ListrecError) return error;
    throw error;
  }
  return expect.unreachable('nothing was refused');
}
