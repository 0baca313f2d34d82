// The input of every decoder, and the questions that they ask of it. A candidate's number, or id, is its place among
// the candidates of all the positions.

import type { Field } from '../algebra/field.js';
import { requireIterable, requireObject, wrongType } from '../base/arguments.js';
import { ListrecError, requireBetween, requireInteger } from '../base/errors.js';
import { copySymbol, sameSymbol } from '../codes/symbols.js';
import { sortCandidates } from './sort-candidates.js';

/** Any sum of weights is then finite. */
export const MAX_WEIGHT = 1e300;

/** The input of list recovery: a set of candidate symbols for each position. No candidates means erased. */
export class Lists {
  /** @internal */
  constructor(
    /** Field elements in a symbol. */
    readonly width: number,
    /** @internal The candidates of position i are numbered from `starts[i]` up to `starts[i + 1]`. */
    readonly starts: Uint32Array,
    /** @internal Every candidate, `width` elements each; distinct within a position. */
    readonly symbols: Uint16Array,
    /** @internal The weight of each candidate; or what is wrong with a file's weights, which matters only once they are used. */
    readonly weights?: Float64Array | ListrecError,
  ) {}

  /** Whether any candidate was given a weight. */
  get isWeighted(): boolean {
    return this.weights !== undefined;
  }

  /** The number of positions. */
  get length(): number {
    return this.starts.length - 1;
  }

  /** How many candidates a position has. */
  size(position: number): number {
    return this.starts[position + 1] - this.starts[position];
  }

  /** The candidates of a position, as copies. */
  at(position: number): Uint16Array[] {
    const first = this.starts[requireInteger('position', position, 0, this.length - 1)];
    return Array.from({ length: this.size(position) }, (_, i) =>
      this.symbols.slice((first + i) * this.width, (first + i + 1) * this.width),
    );
  }
}

/**
 * Collects candidates in any order, with duplicates.
 *
 * @example
 * // Position 0 is 5 or 7, position 1 is erased, and position 2 is 4.
 * const lists = new ListsBuilder(3, 1).add(0, 5).add(0, 7).add(2, 4).build();
 * @throws ListrecError `invalid-argument` for a position, a symbol or a weight that is out of range.
 */
export class ListsBuilder {
  private positions = new Uint32Array(64);
  private symbols: Uint16Array;
  private weights?: Float64Array;
  private count = 0;

  constructor(
    /** The number of positions. */
    readonly length: number,
    /** Field elements in a symbol. */
    readonly width = 1,
  ) {
    requireInteger('length', length, 1);
    this.symbols = new Uint16Array(this.positions.length * requireInteger('width', width, 1));
  }

  /**
   * Adds a candidate: one element, or `width` of them. Its `weight`, 1 by default, says how strongly to believe it, where
   * a symbol that is not listed has 0. A candidate that is added twice keeps its greater weight.
   */
  add(position: number, symbol: number | ArrayLike<number>, weight?: number): this {
    const { width } = this;
    requireInteger('position', position, 0, this.length - 1);
    const given = typeof symbol === 'number' ? 1 : symbol?.length;
    if (given !== width) {
      if (given === undefined) throw wrongType('a symbol', 'a number or an array of numbers', symbol);
      const message = `the symbol at position ${position} has ${given} elements, not ${width}`;
      throw new ListrecError('invalid-argument', message, { position, elements: given, width });
    }
    if (this.count === this.positions.length) this.reserve(1);
    if (symbol instanceof Uint16Array) copySymbol(this.symbols, this.count, symbol, 0, width);
    else {
      for (let lane = 0; lane < width; lane++) {
        const element = typeof symbol === 'number' ? symbol : symbol[lane];
        this.symbols[this.count * width + lane] = requireInteger('an element', element, 0, 65_535);
      }
    }
    if (weight !== undefined) {
      requireBetween('a weight', weight, 0, MAX_WEIGHT);
      this.weights ??= new Float64Array(this.positions.length).fill(1);
      this.weights[this.count] = weight;
    }
    this.positions[this.count++] = position;
    return this;
  }

  /** The lists so far. Each is sorted, so the order of adding does not matter. */
  build(): Lists {
    const { length, width, count, positions, symbols, weights } = this;
    const sorted = sortCandidates({ width, positions: positions.subarray(0, count), symbols, weights }, length);
    return new Lists(width, sorted.starts, sorted.symbols, sorted.weights);
  }

  /** @internal Makes room for that many more candidates at once, which saves copying as they come. */
  reserve(candidates: number): void {
    const { positions, symbols, weights, count, width } = this;
    if (count + candidates <= positions.length) return;
    const room = Math.max(count + candidates, 2 * count);
    this.positions = new Uint32Array(room);
    this.positions.set(positions.subarray(0, count));
    this.symbols = new Uint16Array(room * width);
    this.symbols.set(symbols.subarray(0, count * width));
    if (!weights) return;
    this.weights = new Float64Array(room).fill(1);
    this.weights.set(weights.subarray(0, count));
  }
}

/**
 * The list cover of some words (Definition 2): each position lists their symbols, unless it is `erased`.
 *
 * @example
 * const lists = listCover(code, [code.randomCodeword(1), code.randomCodeword(2)], [0, 7]);
 * @throws ListrecError `invalid-argument` if a word or an erased position does not fit the code.
 */
export function listCover(
  code: { readonly length: number; readonly width: number },
  words: readonly Uint16Array[],
  erased: Iterable<number> = [],
): Lists {
  const { length, width } = requireObject('the code', code);
  const builder = new ListsBuilder(length, width);
  const isErased = new Uint8Array(length);
  for (const position of requireIterable('the erased positions', erased))
    isErased[requireInteger('an erased position', position, 0, length - 1)] = 1;
  for (const word of requireIterable('the words', words)) {
    const isReadable = ArrayBuffer.isView(word) || (width === 1 && Array.isArray(word));
    if (!isReadable) throw wrongType('each of the words', 'a Uint16Array', word);
    requireInteger('the number of elements in a word', word.length, length * width, length * width);
    for (let position = 0; position < length; position++) {
      if (isErased[position]) continue;
      builder.add(position, width === 1 ? word[position] : word.subarray(position * width, (position + 1) * width));
    }
  }
  return builder.build();
}

/** Throws unless `lists` are lists for a code of that shape. */
export function requireLists(lists: Lists, length: number, width: number, field: Field): void {
  if (!(lists instanceof Lists)) throw wrongType('the lists', 'from ListsBuilder or listCover', lists);
  if (lists.length !== length || lists.width !== width) {
    const message = `the lists have ${lists.length} positions of width ${lists.width}, but the code has ${length} of width ${width}`;
    const details = { length, width, listsLength: lists.length, listsWidth: lists.width };
    throw new ListrecError('invalid-argument', message, details);
  }
  const { order } = field;
  const index = order < 65_536 ? lists.symbols.findIndex((element) => element >= order) : -1;
  if (index < 0) return;
  const position = lists.starts.findIndex((start) => start * width > index) - 1;
  const element = lists.symbols[index];
  const message = `position ${position} lists the element ${element}, but GF(${order}) ends at ${order - 1}`;
  throw new ListrecError('invalid-argument', message, { position, element, order });
}

/** @internal The number of the candidate that equals the symbol of `word` at a position, or -1. */
export function listedId({ starts, symbols, width }: Lists, word: Uint16Array, position: number): number {
  for (let id = starts[position]; id < starts[position + 1]; id++) {
    if (sameSymbol(symbols, id, word, position, width)) return id;
  }
  return -1;
}

/** Whether a position's list has the symbol that `word` has there. An erased position has every symbol. */
export const isListed = (lists: Lists, word: Uint16Array, position: number): boolean =>
  lists.size(position) === 0 || listedId(lists, word, position) >= 0;

/** How many lists miss a word: they have candidates, but not its symbol. */
export function countMisses(lists: Lists, word: Uint16Array): number {
  let misses = 0;
  for (let position = 0; position < lists.length; position++) if (!isListed(lists, word, position)) misses++;
  return misses;
}

/** @internal The weight of each candidate, if the lists have weights. Throws if a file's could not be read. */
export function weightsOf({ weights }: Lists): Float64Array | undefined {
  if (weights instanceof ListrecError) throw weights;
  return weights;
}

/** If the lists have weights, the function that sums those of a word's symbols. */
export function scorerOf(lists: Lists): ((word: Uint16Array) => number) | undefined {
  const weights = weightsOf(lists);
  if (!weights) return undefined;
  return (word) => {
    let score = 0;
    for (let position = 0; position < lists.length; position++) {
      const id = listedId(lists, word, position);
      if (id >= 0) score += weights[id];
    }
    return score;
  };
}

/** How many positions are erased, and the size of the longest list. */
export function measureLists(lists: Lists): { erased: number; longestList: number } {
  let [erased, longestList] = [0, 0];
  for (let position = 0; position < lists.length; position++) {
    if (lists.size(position) === 0) erased++;
    longestList = Math.max(longestList, lists.size(position));
  }
  return { erased, longestList };
}
