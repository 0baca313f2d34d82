// The rates at which each code separates two and four codewords.
import { FoldedReedSolomon, ReedSolomon } from '../../dist/baselines/index.js';
import { Field } from '../../dist/codes.js';
import { aelCode, decodeMixture, figure, randomTanner, rateOf } from '../experiments.js';
import { publish, table } from '../support.js';

const field = Field.of(65_536);
const ERASED = 1 / 64;
const WIDTH = 64;
const RATES = [0.125, 0.25, 0.5, 0.75, 0.875, 0.95];

const plain = (length, rate) => new ReedSolomon(field, { length, dimension: Math.ceil(rate * length) });
const folded = (length, rate, width = WIDTH) =>
  new FoldedReedSolomon(field, { length, width, dimension: Math.ceil(rate * length * width) });
const tanner = (degree, width = WIDTH) =>
  randomTanner({ vertices: degree + (degree % 2) + 64, degree, checks: 4, width });

const FAMILIES = [
  ['Reed-Solomon', (rate) => plain(512, rate)],
  ['Folded Reed-Solomon', (rate) => folded(64, rate)],
  ['Tanner', (rate) => tanner(Math.ceil(8 / (1 - rate) - 1e-9))],
  ['AEL', (rate) => aelCode({ length: 512, degree: 256, width: 4, rate })],
];

function outcome(code, words) {
  try {
    return decodeMixture(code, words, ERASED).isExact ? 'recovered' : 'failed';
  } catch (error) {
    if (error.details?.required === undefined) throw error;
    return 'past radius';
  }
}

/** The highest rate whose radius covers lists of `words` symbols. */
function provedRate(build, words) {
  let [low, high] = [0, 1];
  while (high - low > 1e-3) {
    const rate = (low + high) / 2;
    const code = build(rate);
    const listed = code.length * (1 - ERASED);
    [low, high] = code.requiredAgreement(words * listed) <= listed ? [rate, high] : [low, rate];
  }
  return low;
}

const LADDER = [16, 24, 32, 48, 64, 96, 128, 192, 256, 384].map((degree) => tanner(degree, 16));

/** The rate of the last code on the ladder before one fails. */
function measuredRate(words) {
  const failing = LADDER.findIndex((code) => outcome(code, words) !== 'recovered');
  return failing === 0 ? 0 : rateOf(LADDER.at(failing < 0 ? -1 : failing - 1));
}

const WORDS = [1, 2, 4, 8, 16];
const line = (name, rateAt, dashed = true) => ({ name, dashed, points: WORDS.map((x) => ({ x, y: rateAt(x) })) });
const plot = await figure('rates', {
  title: 'The highest rate at which the codewords come back',
  subtitle: 'One position in 64 erased. Dashed lines are proved; the solid one is measured.',
  x: { label: 'Codewords mixed', log: 2 },
  y: { label: 'Rate', domain: [0, 1] },
  series: [
    line('Tanner, width 16', measuredRate, false),
    line('Reed-Solomon radius', (words) => provedRate((rate) => plain(4096, rate), words)),
    line('Folded Reed-Solomon radius, width 64', (words) => provedRate((rate) => folded(64, rate), words)),
    line('Folded Reed-Solomon radius, width 1,023', (words) => provedRate((rate) => folded(64, rate, 1023), words)),
    line('Capacity', () => 1 - ERASED),
  ],
});
const rows = [2, 4].flatMap((words) =>
  FAMILIES.map(([name, build]) => [name, words, ...RATES.map((rate) => outcome(build(rate), words))]),
);
const header = ['Code', 'Codewords', ...RATES.map((rate) => `Rate ${rate}`)];
publish('results.md', 'results-rates', `${plot}\n\n${table(header, rows)}`);
