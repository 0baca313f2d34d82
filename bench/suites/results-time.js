// Decoding time against length, for the algebraic codes and for ours.
import assert from 'node:assert/strict';
import { formatCount } from '../../dist/base/text.js';
import { FoldedReedSolomon, ReedSolomon } from '../../dist/baselines/index.js';
import { Field } from '../../dist/codes.js';
import { aelCode, decodeMixture, figure, randomTanner } from '../experiments.js';
import { publish, table } from '../support.js';

const field = Field.of(65_536);
const FOLDING = 32;
const powersOfTwo = (...exponents) => exponents.map((exponent) => 2 ** exponent);

const FAMILIES = [
  {
    name: 'Reed-Solomon, rate 1/4',
    sizes: powersOfTwo(10, 12, 14),
    build: (size) => new ReedSolomon(field, { length: size, dimension: size / 4 }),
  },
  {
    name: 'Folded Reed-Solomon, rate 1/4',
    sizes: powersOfTwo(10, 12, 14),
    build: (size) => new FoldedReedSolomon(field, { length: size / FOLDING, width: FOLDING, dimension: size / 4 }),
  },
  {
    name: 'AEL, rate 1/4',
    sizes: powersOfTwo(12, 14, 16, 18, 20),
    build: (size) => aelCode({ length: size / 32, degree: 32, width: 1, rate: 0.25 }),
  },
  {
    name: 'Tanner, rate 0.81',
    sizes: powersOfTwo(12, 14, 16, 18),
    build: (size) => randomTanner({ vertices: size / 32, degree: 64, checks: 6, width: 1 }),
  },
];

function bestTime(code, runs) {
  const outcomes = Array.from({ length: runs }, (_, trial) => decodeMixture(code, 2, 0.04, trial));
  assert(outcomes.every(({ isExact }) => isExact));
  return Math.min(...outcomes.map(({ seconds }) => seconds));
}

const series = FAMILIES.map(({ name, sizes, build }) => {
  bestTime(build(sizes[0]), 3);
  const runsAt = (size) => (name.includes('Reed-Solomon') && size === sizes.at(-1) ? 1 : 3);
  return { name, points: sizes.map((size) => ({ x: size, y: bestTime(build(size), runsAt(size)) })) };
});

const plot = await figure('time', {
  title: 'Decoding time against length',
  subtitle: 'Two codewords mixed, 4% of the positions erased, GF(65536), one thread.',
  x: { label: 'Field elements in a word', log: 2 },
  y: { label: 'Seconds', log: 10 },
  series,
});
const sizes = powersOfTwo(10, 12, 14, 16, 18, 20);
const rows = series.map(({ name, points }) => {
  const [before, last] = points.slice(-2);
  const times = sizes.map((size) => points.find(({ x }) => x === size)?.y);
  const exponent = Math.log(last.y / before.y) / Math.log(last.x / before.x);
  return [name, ...times.map((time) => (time ? `${formatCount(1000 * time)} ms` : '')), exponent.toFixed(2)];
});
const header = ['Elements in a word', ...sizes.map(formatCount), 'Exponent of the last step'];
publish('results.md', 'results-time', `${plot}\n\n${table(header, rows)}`);
