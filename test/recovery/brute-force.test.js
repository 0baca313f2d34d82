import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { recoverFromGroups, recoverTanner } from '../../src/recovery/index.js';
import { expectExactly, expectWords, missesOf, mix, symbolAt, tinyCode } from './support.js';

const damage = fc.record({
  count: fc.integer({ min: 1, max: 4 }),
  erased: fc.constantFrom(0, 0.1, 0.3, 0.7),
  missed: fc.constantFrom(0, 0, 0.05),
  decoys: fc.constantFrom(0, 0.3, 0.7),
  seed: fc.nat(),
});

function pick(all, { count, seed }) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => all[random.below(all.length)]);
}

test('auto equals brute force, and so does the single pass whenever it claims to', () => {
  let completePasses = 0;
  fc.assert(
    fc.property(tinyCode, damage, ({ code, all }, how) => {
      const lists = mix(code, pick(all, how), how);
      const expected = all.filter((word) => missesOf(lists, word) === 0);
      expectExactly(recoverTanner(code, lists), expected);

      const pass = recoverTanner(code, lists, { method: 'paper' });
      if (pass.complete) completePasses++;
      expectWords(pass.codewords, pass.complete ? expected : []);
    }),
    { numRuns: 300 },
  );
  expect(completePasses).toBeGreaterThan(100);
});

test('recovery from groups equals brute force', () => {
  fc.assert(
    fc.property(tinyCode, damage, ({ code, all }, how) => {
      const random = new Random(how.seed, 5);
      const restrict = (word, positions) =>
        Uint16Array.from([...positions].flatMap((p) => [...symbolAt(code, word, p)]));
      const order = random.permutation(code.length);
      const groups = [];
      for (let start = Math.round(how.erased * code.length); start < code.length; ) {
        const positions = order.slice(start, start + 1 + random.below(5));
        const choices = pick(all, how).map((word) => restrict(word, positions));
        if (random.unit() < how.decoys) choices.push(choices[0].with(0, random.below(code.field.order)));
        if (random.unit() < how.missed) choices[0] = random.elements(choices[0].length, code.field.order);
        groups.push({ positions, choices });
        start += positions.length;
      }
      const fits = (word) =>
        groups.every(({ positions, choices }) => choices.map(String).includes(String(restrict(word, positions))));
      expectExactly(recoverFromGroups(code, groups), all.filter(fits));
    }),
    { numRuns: 200 },
  );
});
