// The highest share of missed symbols from which every mixed codeword of a rate-7/8 Tanner code comes back.
import assert from 'node:assert';
import { Random } from '../../dist/base/random.js';
import { Field, ListsBuilder, randomGraph, recover, reedSolomonCode, TannerCode } from '../../dist/codes.js';
import { publish, table } from '../support.js';

const TRIALS = 4;
const STEP = 0.005;
const MAX_STEPS = 20;
const field = Field.of(65_536);
const graph = randomGraph(128, 64, 1);

function survives(code, count, erased, missed, trial) {
  const { length, width } = code;
  const random = new Random(trial);
  const words = Array.from({ length: count }, (_, i) => code.randomCodeword(count * trial + i));
  const listed = random.permutation(length).subarray(Math.round(erased * length));
  const builder = new ListsBuilder(length, width);
  for (const word of words) {
    for (const [i, position] of random.shuffle(listed).entries()) {
      const symbol = word.subarray(position * width, (position + 1) * width);
      builder.add(position, i < missed * length ? random.elements(width, field.order) : symbol);
    }
  }
  const { codewords } = recover(code, builder.build(), { errors: true });
  const mixed = words.map(String);
  assert(
    codewords.every((word) => mixed.includes(String(word))),
    'a codeword that was not mixed came back',
  );
  return codewords.length === count;
}

function highestShare(code, count, erased) {
  let [low, high] = [0, MAX_STEPS];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    const holds = Array.from({ length: TRIALS }).every((_, trial) =>
      survives(code, count, erased, middle * STEP, trial),
    );
    [low, high] = holds ? [middle, high] : [low, middle];
  }
  return `${(100 * low * STEP).toFixed(1)}%`;
}

const rows = [
  [1, 1],
  [1, 16],
  [2, 16],
  [4, 16],
].map(([count, width]) => {
  const code = new TannerCode(graph, reedSolomonCode(field, 64, 4), width);
  return [count, width, ...[0, 0.02].map((erased) => highestShare(code, count, erased))];
});
publish('recovery.md', 'misses', table(['Codewords mixed', 'Width', 'None erased', '2% erased'], rows));
