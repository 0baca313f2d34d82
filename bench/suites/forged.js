// The highest share of forged packets that the capacity-approaching code survives.
import { Random } from '../../dist/base/random.js';
import { AelCode, Field, ListsBuilder, recover } from '../../dist/codes.js';
import { areAllFound, randomWords } from '../codewords.js';
import { publish, table } from '../support.js';

const LENGTH = 512;
const STEP = 0.005;

function survives(code, words, share) {
  const random = new Random(1);
  const builder = new ListsBuilder(LENGTH, code.width);
  for (const word of words) {
    for (const [rank, packet] of random.permutation(LENGTH).entries()) {
      const isForged = rank < share * LENGTH;
      const start = packet * code.width;
      builder.add(packet, isForged ? random.elements(code.width, 65_536) : word.subarray(start, start + code.width));
    }
  }
  return areAllFound(words, recover(code, builder.build(), { errors: true }));
}

/** In steps, below `tooMany` of them. */
function highestShare(code, count, tooMany) {
  const words = randomWords(code, count);
  let [survived, failed] = [0, tooMany];
  while (failed - survived > 1) {
    const middle = (survived + failed) >> 1;
    if (survives(code, words, middle * STEP)) survived = middle;
    else failed = middle;
  }
  return survived;
}

const rows = [
  [0.5, 4],
  [0.875, 4],
  [0.875, 16],
].map(([rate, width]) => {
  const code = new AelCode({ field: Field.of(65_536), width, length: LENGTH, degree: 256, rate });
  // More versions cannot survive more.
  const steps = [Math.floor((1 - rate) / STEP)];
  for (const count of [1, 2, 4]) steps.push(highestShare(code, count, steps.at(-1) + 1));
  return [rate, width, ...steps.slice(1).map((step) => `${(100 * step * STEP).toFixed(1)}%`)];
});
publish('packets.md', 'forged', table(['Rate', 'Width', 'l = 1', 'l = 2', 'l = 4'], rows));
