import { ListrecError } from '../base/errors.js';
import type { SimulateOptions } from './sweep.js';

export const FORMAT = 'listrec-simulation/1';
/** The normal quantile of a two-sided 95% interval. */
const Z = 1.959964;

/** The figures for one pair of shares. */
export interface SimulationPoint {
  /** The share of positions erased. */
  readonly erased: number;
  /** The share of each codeword's symbols replaced. */
  readonly missed: number;
  /** Trials run. */
  readonly trials: number;
  /** Trials in which exactly the mixed codewords came back. */
  readonly successes: number;
  /** `successes` over `trials`. */
  readonly successRate: number;
  /** The lower end of Wilson's 95% interval for the success rate. */
  readonly low: number;
  /** The upper end of that interval. */
  readonly high: number;
  /** Trials whose list the decoder proved complete. */
  readonly complete: number;
  /** Codewords returned, on average. */
  readonly meanListSize: number;
  /** The most codewords that one trial returned. */
  readonly maxListSize: number;
  /** The decoder's wall-clock time, on average. The only figure that differs between runs. */
  readonly meanSeconds: number;
}

/** A sweep and its results. It is plain data, and is what `simulate --json` prints. */
export interface Simulation extends Required<Pick<SimulateOptions, 'words' | 'losses' | 'method' | 'seed'>> {
  /** The version of this layout. */
  readonly format: typeof FORMAT;
  /** The code's type and a digest of it. */
  readonly code: string;
  /** The code's number of positions. */
  readonly length: number;
  /** The code's exact rate, to six digits. */
  readonly rate: number;
  /** The first and last number of each run of trials, ascending. */
  readonly trialRanges: readonly (readonly [first: number, last: number])[];
  /** By `missed`, then by `erased`, ascending. */
  readonly points: readonly SimulationPoint[];
}

/** A point without the figures that follow from the others. */
export type Tally = Omit<SimulationPoint, 'successRate' | 'low' | 'high'>;

export const sixDigits = (value: number): number => Number(value.toPrecision(6));

export function wilsonInterval(successes: number, trials: number): { low: number; high: number } {
  const centre = (successes + Z ** 2 / 2) / (trials + Z ** 2);
  const radius = (Z * Math.sqrt((successes * (trials - successes)) / trials + Z ** 2 / 4)) / (trials + Z ** 2);
  return { low: successes === 0 ? 0 : sixDigits(centre - radius), high: sixDigits(centre + radius) };
}

export function pointOf(tally: Tally): SimulationPoint {
  const { erased, missed, trials, successes, complete, meanListSize, maxListSize, meanSeconds } = tally;
  const estimate = { successRate: sixDigits(successes / trials), ...wilsonInterval(successes, trials) };
  const lists = { complete, meanListSize, maxListSize };
  return { erased, missed, trials, successes, ...estimate, ...lists, meanSeconds: sixDigits(meanSeconds) };
}

export function addTallies(a: Tally, b: Tally): Tally {
  const trials = a.trials + b.trials;
  // Going back to whole counts makes the mean the same however the trials are grouped.
  const codewords = Math.round(a.meanListSize * a.trials) + Math.round(b.meanListSize * b.trials);
  return {
    ...a,
    trials,
    successes: a.successes + b.successes,
    complete: a.complete + b.complete,
    meanListSize: codewords / trials,
    maxListSize: Math.max(a.maxListSize, b.maxListSize),
    meanSeconds: (a.meanSeconds * a.trials + b.meanSeconds * b.trials) / trials,
  };
}

function requireSameSweep(parts: readonly Simulation[], names: readonly string[]): void {
  const describe = ({ code, words, losses, method, seed, points }: Simulation): Record<string, string | number> => {
    const sharesOf = (kind: 'erased' | 'missed') => [...new Set(points.map((point) => point[kind]))].join();
    const shares = { erased: sharesOf('erased'), missed: sharesOf('missed'), points: points.length };
    return { code, words, losses, method, seed, ...shares };
  };
  const [first, ...others] = parts.map(describe);
  for (const [i, other] of others.entries()) {
    const setting = Object.keys(first).find((key) => other[key] !== first[key]);
    if (setting === undefined) continue;
    const message = `${names[i + 1]} is from another sweep than ${names[0]}: it has ${setting} ${other[setting]}, not ${first[setting]}`;
    throw new ListrecError('invalid-input', message, { setting, expected: first[setting], actual: other[setting] });
  }
}

function joinRanges(parts: readonly Simulation[], names: readonly string[]): [number, number][] {
  const ranges = parts
    .flatMap(({ trialRanges }, i) => trialRanges.map(([first, last]) => ({ first, last, name: names[i] })))
    .sort((a, b) => a.first - b.first);
  const joined: [number, number][] = [];
  for (const [i, { first, last, name }] of ranges.entries()) {
    const before = ranges[i - 1];
    if (before && first <= before.last) {
      const overlap = { first, last: Math.min(last, before.last) };
      const message = `${before.name} and ${name} both have trials ${overlap.first} to ${overlap.last}, which would count twice`;
      throw new ListrecError('invalid-input', message, overlap);
    }
    if (before?.last === first - 1) joined[joined.length - 1][1] = last;
    else joined.push([first, last]);
  }
  return joined;
}

/**
 * Joins runs of one sweep over different trials, giving the figures of a single run over them all.
 * Throws if the sweeps differ or a trial occurs twice; `names` are what the message calls the parts.
 */
export function poolSimulations(
  parts: readonly Simulation[],
  names: readonly string[] = parts.map((_, i) => `part ${i + 1}`),
): Simulation {
  if (parts.length === 0) throw new ListrecError('invalid-argument', 'there are no simulations to pool');
  requireSameSweep(parts, names);
  const points = parts[0].points.map((_, i) => pointOf(parts.map((part): Tally => part.points[i]).reduce(addTallies)));
  return { ...parts[0], trialRanges: joinRanges(parts, names), points };
}
