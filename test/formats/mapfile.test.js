import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ListrecError } from '../../src/base/errors.js';
import { parseMapfile } from '../../src/formats/mapfile.js';

const END = Number.MAX_SAFE_INTEGER;
const spans = (text) => parseMapfile(text, 'm').map(({ start, end }) => [start, end]);
const BLOCKS = ['0x100 0x100 +', '512 0400 -  # octal', '768 256 *', '1024 0x1FFFFFC00 +', '0x200000000 512 ?'];
const EXPECTED = [
  [0, 256],
  [512, 1024],
  [2 ** 33, END],
];

test.each([
  ['the current status line', ['# Mapfile', '0x0 + 1', ...BLOCKS].join('\n')],
  ['the old status line', ['0x0  ?', '', ...BLOCKS].join('\r\n')],
  ['no status line', BLOCKS.join('\n')],
  ['UTF-16', Buffer.from(`\ufeff0 F 2\n${BLOCKS.join('\n')}`, 'utf16le')],
])('reads a mapfile with %s', (_, text) => {
  expect(spans(text)).toEqual(EXPECTED);
});

test.each([
  ['0 +\n0 512 +\n500 12 -', /m, line 3: this block starts at 500/],
  ['0 +\n0 512 x', /m, line 2: expected a position/],
  ['0 +\n0 -5 +', /line 2/],
  ['0 +\n09 1 +', /line 2/],
  ['0 +\n0 0xFFFFFFFFFFFFFFFF +', /line 2/],
  ['# nothing\n0 +', /no blocks/],
])('refuses %j', (text, message) => {
  expect(() => parseMapfile(text, 'm')).toThrow(message);
});

test('any text gives ordered spans or a typed error', () => {
  const word = fc.oneof(fc.constantFrom('+', '-', '?', '#', '\n', '\n', '0x', '0'), fc.nat().map(String), fc.string());
  const block = fc.tuple(fc.nat(99), fc.nat(9), fc.constantFrom('+', '-')).map((fields) => `\n${fields.join(' ')}\n`);
  fc.assert(
    fc.property(fc.array(fc.oneof(word, block, block)), (words) => {
      try {
        expect(
          spans(words.join(' '))
            .flat()
            .every((offset, i, all) => i === 0 || offset > all[i - 1]),
        ).toBe(true);
      } catch (error) {
        if (!(error instanceof ListrecError)) throw error;
      }
    }),
    { numRuns: 2000 },
  );
});
