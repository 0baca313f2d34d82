// The share of packets that the capacity-approaching code needs, and how its time grows with the length.
import { ok } from 'node:assert';
import { Random } from '../../dist/base/random.js';
import { AelCode, Field, listCover, recover } from '../../dist/codes.js';
import { areAllFound, randomWords } from '../codewords.js';
import { publish, table } from '../support.js';

const LENGTH = 2048;
const STEP = 0.0025;

const aelCode = (parameters) => new AelCode({ field: Field.of(65_536), width: 4, length: LENGTH, ...parameters });
const isRecovered = (words, result) => areAllFound(words, result) && result.complete;

/** The least share from `start` up at which the first packets of `order` give back exactly the words. */
function shareNeeded(code, words, order, start) {
  for (let share = start; share <= 1; share += STEP) {
    const lists = listCover(code, words, order.subarray(Math.round(share * LENGTH)));
    if (isRecovered(words, recover(code, lists))) return share;
  }
  throw new Error('all the packets did not suffice');
}

function shareRow(degree, rate) {
  const code = aelCode({ degree, rate });
  const words = randomWords(code, 4);
  const atRandom = new Random(degree).permutation(LENGTH);
  const inTurn = atRandom.toSorted();
  // Half a deviation above the inner rate, a fifth of the bundles are still short. More versions cannot need less.
  const tooFew = code.parameters.innerDimension / degree + 0.5 * Math.sqrt((rate * (1 - rate)) / degree);
  const shares = [STEP * Math.floor(tooFew / STEP)];
  for (const count of [1, 2, 4]) shares.push(shareNeeded(code, words.slice(0, count), atRandom, shares.at(-1)));
  shares.push(shareNeeded(code, words.slice(0, 1), inTurn, shares[0]));
  const cells = shares.slice(1).map((share) => `${share.toFixed(3)} (+${(share - rate).toFixed(3)})`);
  return [degree, rate, code.rate.toFixed(3), ...cells];
}

function microsecondsEach(length, work) {
  globalThis.gc();
  const start = performance.now();
  const result = work();
  return [(1000 * (performance.now() - start)) / length, result];
}

function timeRow(power) {
  const length = 2 ** power;
  const code = aelCode({ length, degree: 256, rate: 0.5 });
  const [setUp, dimension] = microsecondsEach(length, () => code.dimension);
  const messages = [1, 2].map((seed) => new Random(seed).elements(dimension * code.messageWidth, 65_536));
  const [encoding, words] = microsecondsEach(2 * length, () => messages.map((message) => code.encode(message)));
  const lists = listCover(code, words, new Random(power).permutation(length).subarray(Math.round(0.6 * length)));
  const [recovery, result] = microsecondsEach(length, () => recover(code, lists));
  ok(isRecovered(words, result));
  return { power, times: [setUp, encoding, recovery] };
}

const shares = [256, 1024].flatMap((degree) => [0.25, 0.5, 0.8].map((rate) => shareRow(degree, rate)));
const shareHeader = [
  'Degree',
  'Rate asked',
  'Rate: the capacity bound',
  'l = 1',
  'l = 2',
  'l = 4',
  'l = 1, one run lost',
];
const times = [11, 13, 15].map(timeRow);
const timeRows = times.map(({ power, times: row }) => [
  `2^${power}`,
  ...row.map((time) => time.toFixed(0)),
  (row[2] / times[0].times[2]).toFixed(2),
]);
const timeHeader = [
  'Packets',
  'Set-up, µs a packet',
  'Encode, µs a packet',
  'Recover, µs a packet',
  'Recover, against 2^11',
];
publish('packets.md', 'capacity', `${table(shareHeader, shares)}\n\n${table(timeHeader, timeRows)}`);
