// Puts candidates in the order of `Lists`: by position, and within one ascending and distinct.
import { copySymbol } from '../codes/symbols.js';

/** Most lists have a few entries, for which the built-in sort costs far more than insertion. */
const MAX_INSERTED = 16;

interface Candidates {
  readonly width: number;
  readonly symbols: Uint16Array;
  readonly weights?: Float64Array;
}

function copyCandidate(target: Candidates, to: number, source: Candidates, from: number): void {
  copySymbol(target.symbols, to, source.symbols, from, source.width);
  if (target.weights && source.weights) target.weights[to] = source.weights[from];
}

function compare({ width, symbols }: Candidates, a: number, b: number): number {
  let lane = 0;
  while (lane < width - 1 && symbols[a * width + lane] === symbols[b * width + lane]) lane++;
  return symbols[a * width + lane] - symbols[b * width + lane];
}

const roomFor = ({ width, weights }: Candidates, count: number): Candidates => ({
  width,
  symbols: new Uint16Array(count * width),
  weights: weights && new Float64Array(count),
});

/** Entry i + 1 is where the candidates of position i will start. */
function placesOf(positions: Uint32Array, length: number): Uint32Array {
  const starts = new Uint32Array(length + 2);
  for (let i = 0; i < positions.length; i++) starts[positions[i] + 2]++;
  for (let i = 1; i <= length; i++) starts[i] += starts[i - 1];
  return starts.subarray(0, length + 1);
}

/** This moves each entry of `starts` on to the end of its position's candidates. */
function deal(target: Candidates, source: Candidates, positions: Uint32Array, starts: Uint32Array): void {
  for (let i = 0; i < positions.length; i++) copyCandidate(target, starts[positions[i] + 1]++, source, i);
}

/** `spare` is the number of a candidate that may be overwritten. */
function sortRange(all: Candidates, start: number, end: number, spare: number): void {
  if (end - start > MAX_INSERTED) {
    const order = new Uint32Array(end - start).map((_, i) => start + i).sort((a, b) => compare(all, a, b));
    const sorted = roomFor(all, order.length);
    for (let i = 0; i < order.length; i++) copyCandidate(sorted, i, all, order[i]);
    for (let i = 0; i < order.length; i++) copyCandidate(all, start + i, sorted, i);
    return;
  }
  for (let i = start + 1; i < end; i++) {
    if (compare(all, i - 1, i) <= 0) continue;
    copyCandidate(all, spare, all, i);
    let to = i;
    for (; to > start && compare(all, to - 1, spare) > 0; to--) copyCandidate(all, to, all, to - 1);
    copyCandidate(all, to, all, spare);
  }
}

/** Sorts each list, and closes it up over its repeats. */
function sortLists(all: Candidates, starts: Uint32Array): void {
  const { weights } = all;
  const spare = starts[starts.length - 1];
  for (let position = 1, start = 0, kept = 0; position < starts.length; position++) {
    const end = starts[position];
    sortRange(all, start, end, spare);
    for (let i = start; i < end; i++) {
      if (i === start || compare(all, kept - 1, i) !== 0) copyCandidate(all, kept++, all, i);
      else if (weights) weights[kept - 1] = Math.max(weights[kept - 1], weights[i]);
    }
    starts[position] = kept;
    start = end;
  }
}

/** A candidate that is given twice keeps its greater weight. */
export function sortCandidates(given: Candidates & { readonly positions: Uint32Array }, length: number) {
  const { width, positions, symbols, weights } = given;
  const all = roomFor(given, positions.length + 1);
  const starts = placesOf(positions, length);
  deal(all, { width, symbols, weights }, positions, starts);
  sortLists(all, starts);
  const count = starts[length];
  return { starts, symbols: all.symbols.subarray(0, count * width), weights: all.weights?.subarray(0, count) };
}
