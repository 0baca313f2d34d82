import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { buildCode, decodeErasures, encodeFile, inspectCode, listCover, recover } from '../../src/codes.js';
import { describeReport } from '../../src/formats/inspect-text.js';
import { globalChecks, rank } from '../support/oracle.js';
import { refusalOf } from '../support/refusal.js';

const tanner = (graph, inner, order = 65536, width = 1) =>
  buildCode({ type: 'tanner', field: { order }, width, graph, inner });
const reedSolomon = (checks) => ({ type: 'reed-solomon', checks });
const HAMMING = { type: 'matrix', parityCheck: ['0001111', '0110011', '1010101'].map((row) => [...row].map(Number)) };

test('K8 with the Hamming code is reported as the [28, 6, 6] code that it is', () => {
  const code = tanner({ type: 'complete', vertices: 8 }, HAMMING, 2);
  expect(28 - rank(code.field, globalChecks(code))).toBe(6);
  expect(inspectCode(code)).toMatchObject({
    length: 28,
    dimension: 6,
    rate: 6 / 28,
    fileCapacity: null,
    inner: { distance: { atLeast: 3, exact: true } },
    proved: { distance: 6, erasures: 5 },
  });
});

test('a rate bound that is met exactly is not rounded above the rate', () => {
  const code = tanner({ type: 'lps', p: 13, q: 5 }, { type: 'random', checks: 4, seed: 2 }, 3);
  const { rate, proved } = inspectCode(code);
  expect(proved.rate).toBe(rate);
});

test('exactly the guaranteed erasures are corrected where they hurt most, and one more is not', () => {
  const code = tanner({ type: 'complete', vertices: 20 }, reedSolomon(4));
  const clique = [...Array(code.length).keys()].filter((edge) => code.graph.ends[2 * edge + 1] < 6);
  expect(inspectCode(code).proved.erasures).toBe(clique.length - 1);
  const word = code.randomCodeword(1);
  for (const kept of clique) {
    const erased = clique.filter((edge) => edge !== kept);
    expect(decodeErasures(code, word, erased, { method: 'paper' })).toEqual({ codewords: [word], complete: true });
  }
  expect(decodeErasures(code, word, clique, { method: 'paper' }).complete).toBe(false);
});

test('where the main theorem is said to apply, Algorithm 2 survives its share of erasures', () => {
  const code = tanner({ type: 'complete', vertices: 41 }, reedSolomon(16), 256, 8);
  const { applies, erased } = inspectCode(code, { listSize: 3 }).mainTheorem;
  expect(applies).toBe(true);
  const count = Math.floor(erased * code.length);
  expect(count).toBeGreaterThan(10);
  const words = [1, 2, 3].map((seed) => code.randomCodeword(seed));
  for (const positions of [Array(count).keys(), new Random(1).permutation(code.length).subarray(0, count)]) {
    const { codewords, complete } = recover(code, listCover(code, words, positions), { method: 'paper' });
    expect(complete).toBe(true);
    expect(codewords.map(String).sort()).toEqual(words.map(String).sort());
  }
});

test('on a practical graph the main theorem is said not to apply, in logarithms', () => {
  const report = inspectCode(tanner({ type: 'random', vertices: 200, degree: 64 }, reedSolomon(4)));
  expect(report.mainTheorem).toMatchObject({ applies: false, log2InnerListSize: { atLeast: 12, atMost: 60 } });
  expect(report.mainTheorem.log2MaxLambda).toBeCloseTo(Math.log2((5 / 64) ** 2 / 12) - 4096, 6);
  expect(describeReport(report).join('\n')).toMatch(/does not apply[\s\S]*lambda2 below 2\^-4107/);
});

test('past its size limit the dimension is null, and the rest is still told', () => {
  const report = inspectCode(tanner({ type: 'random', vertices: 4000, degree: 40 }, reedSolomon(12)));
  expect(report).toMatchObject({ length: 80_000, dimension: null, rate: null, proved: { rate: 0.4 } });
});

test('codes with no checks, no words or astronomic figures are described without NaN', () => {
  const graph = { type: 'random', vertices: 8, degree: 3 };
  const reports = [
    inspectCode(tanner(graph, reedSolomon(3))),
    inspectCode(tanner(graph, { type: 'matrix', parityCheck: [[0, 0, 0]] })),
    inspectCode(tanner({ type: 'complete', vertices: 2 }, reedSolomon(1))),
    inspectCode(tanner({ type: 'random', vertices: 250, degree: 200 }, reedSolomon(1)), { listSize: 5000 }),
  ];
  expect(reports.slice(0, 3).map(({ dimension }) => dimension)).toEqual([0, 12, 0]);
  for (const report of reports) expect(describeReport(report).join('\n')).not.toMatch(/NaN|Infinity|undefined|null/);
});

test('an ael code has at least its rate, and holds a file of exactly the size told', () => {
  const code = buildCode({ type: 'ael', field: { order: 256 }, width: 2, length: 64, degree: 16, rate: 0.5 });
  const { rate, dimension, fileCapacity } = inspectCode(code);
  expect(rate).toBeGreaterThanOrEqual(0.5);
  expect(rate).toBe(dimension / (64 * 16));
  expect(code.isCodeword(encodeFile(code, new Uint8Array(fileCapacity)))).toBe(true);
  expect(refusalOf(() => encodeFile(code, new Uint8Array(fileCapacity + 1))).code).toBe('too-large');
});
