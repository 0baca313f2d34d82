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

function highestShare(code, count) {
  const words = randomWords(code, count);
  let [survived, failed] = [0, Math.ceil((1 - code.rate) / STEP)];
  while (failed - survived > 1) {
    const middle = (survived + failed) >> 1;
    if (survives(code, words, middle * STEP)) survived = middle;
    else failed = middle;
  }
  return `${(100 * survived * STEP).toFixed(1)}%`;
}

const rows = [
  [0.5, 4],
  [0.875, 4],
  [0.875, 16],
].map(([rate, width]) => {
  const code = new AelCode({ field: Field.of(65_536), width, length: LENGTH, degree: 256, rate });
  return [rate, width, ...[1, 2, 4].map((count) => highestShare(code, count))];
});
publish('packets.md', 'forged', table(['Rate', 'Width', 'l = 1', 'l = 2', 'l = 4'], rows));
