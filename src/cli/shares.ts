import { InvalidArgumentError } from 'commander';
import { MAX_POINTS, tidyShare } from '../simulate/sweep.js';

function share(text: string): number {
  const match = /^\s*(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*(%?)\s*$/i.exec(text);
  const value = match ? Number(match[1] + (match[2] ?? '')) / (match[3] ? 100 : 1) : Number.NaN;
  // "0,01" splits into 0 and 01, which would pass for the shares 0 and 1.
  if (value <= 1 && !/^\s*0\d/.test(text)) return value;
  throw new InvalidArgumentError('A share must be from 0 to 1, written as 0.05 or 5%.');
}

function shareRange(text: string): number[] {
  const bounds = text.split(':').map(share);
  if (bounds.length === 1) return bounds;
  const [from, to, step] = bounds;
  if (bounds.length !== 3 || from > to || step === 0) {
    throw new InvalidArgumentError('A range must be from:to:step, ascending, with a step above 0.');
  }
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  if (count > MAX_POINTS) throw new InvalidArgumentError(`It has ${count} shares; the limit is ${MAX_POINTS}.`);
  return Array.from({ length: count }, (_, i) => tidyShare(from + i * step));
}

/** A parser for a flag that takes shares and ranges `from:to:step`, between commas. */
export const shares = (text: string): number[] => text.split(',').flatMap(shareRange);
