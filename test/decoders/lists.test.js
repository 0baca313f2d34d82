import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ListsBuilder } from '../../src/decoders/lists.js';

test('lists of any length come out ascending and distinct, each symbol with its greatest weight', () => {
  const candidate = fc.record({
    position: fc.nat(3),
    symbol: fc.array(fc.nat(4), { minLength: 3, maxLength: 3 }),
    weight: fc.option(fc.nat(5), { nil: undefined }),
  });
  const check = (width, candidates) => {
    const builder = new ListsBuilder(5, width);
    const heaviest = new Map();
    for (const { position, symbol, weight } of candidates) {
      builder.add(position, symbol.slice(0, width), weight);
      const key = `${position}:${symbol.slice(0, width)}`;
      heaviest.set(key, Math.max(heaviest.get(key) ?? 0, weight ?? 1));
    }
    const lists = builder.build();
    const keys = [0, 1, 2, 3, 4].flatMap((position) => lists.at(position).map((symbol) => `${position}:${symbol}`));
    expect(keys).toEqual([...heaviest.keys()].sort());
    expect([...(lists.weights ?? keys.map(() => 1))]).toEqual(keys.map((key) => heaviest.get(key)));
  };
  fc.assert(fc.property(fc.integer({ min: 1, max: 3 }), fc.array(candidate, { maxLength: 150, size: 'max' }), check));
});
