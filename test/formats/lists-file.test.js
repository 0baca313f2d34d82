import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Field } from '../../src/algebra/field.js';
import { ListrecError } from '../../src/base/errors.js';
import { Random } from '../../src/base/random.js';
import { readCleanRows } from '../../src/formats/clean-lists.js';
import { parseLists, parseMessage } from '../../src/formats/lists-file.js';
import { wordCsv, wordJson, wordsCsv } from '../../src/formats/words.js';
import { refusalOf } from '../support/refusal.js';

const NARROW = { field: Field.of(65536), width: 1, length: 4 };
const WIDE = { field: Field.of(257), width: 2, length: 4 };
const CLEAN = 'position,symbol\n0,17\n0,40212\n2,0\n3,1000\n';

function listsOf(shape, ...contents) {
  const lists = parseLists(
    shape,
    contents.map((each) => ({ name: 'in.csv', contents: each })),
  );
  return Array.from({ length: shape.length }, (_, i) =>
    lists
      .at(i)
      .map((symbol) => symbol.join('/'))
      .join(' '),
  );
}

describe('lists as people save them', () => {
  test.each([
    ['clean', CLEAN],
    ['with CRLF and no last line end', CLEAN.replaceAll('\n', '\r\n').trim()],
    ['with CR', CLEAN.replaceAll('\n', '\r')],
    ['with a byte-order mark', Buffer.from(`\ufeff${CLEAN}`)],
    [
      "as Excel's Unicode text",
      Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le'),
    ],
    ['as big-endian UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
    ['with a title in a code page', Buffer.from(`Résultats, essai 3\n\n${CLEAN}`, 'latin1')],
    ['with a title that is a number', `2024\n${CLEAN}`],
    ['with a title of numbers and words', `12, final run\n${CLEAN}`],
    ['with semicolons and decimal commas', 'sep=;\nposition;symbol\n0;17,0\n0;40212,0\n;\n2;0,0\n3;1000,0\n'],
    ['with quotes and spaces', ' "Position" , "SYMBOL" \n "0" , "17"\n0 ,40 212\n\n2, 0\n3,"1000"\n,\n'],
    ['in aligned columns', 'position  symbol\n       0      17\n0 40212\n2 0\n3 1000\n'],
    ['with no header', '0,17\n0,40212\n2,0\n3,1000'],
    ['with a title and no header', 'My lists\n0;17\n0;40212\n2;0\n3;1000;\n'],
    ['with swapped and extra columns', 'note,symbol,position\n"a,\nb",17,0\n#2,40212,0\nsymbol,0,2\n,1000,3\n'],
    ['by pandas', ',position,symbol\n0,0,17.0\n1,0,40212.0\n2,1,\n3,2,0.0\n4,3,1000.0\n'],
    ["by R's write.csv", '"","position","symbol"\n"1",0,17\n"2",0,40212\n"3",1,NA\n"4",2,0\n"5",3,1e+03\n'],
    ['by NumPy', '# position,symbol\n0.0e+00,1.70e+01\n0.0e+00,4.0212e+04\n2.0e+00,0.0e+00\n3.0e+00,1.0e+03\n'],
    ['in hex', 'position,symbol\n0,0x11\n0,0X9D14\n0x2,0x0\n3,0x03e8\n'],
    ['joined and shuffled', '3,1000\n0,17\nposition,symbol\n2,0\n\ufeffposition,symbol\n0,40212\n0,17\n'],
    ['joined from two layouts', 'position,symbol\n0,17\n0,40212\nsymbol,position\n0,2\n1000,3\n'],
  ])('%s', (_name, contents) => {
    expect(listsOf(NARROW, contents)).toEqual(['17 40212', '', '0', '1000']);
  });

  test('wide symbols take either case and 0x, and all-digit ones stay hex', () => {
    expect(listsOf(WIDE, '0,0X00FF0100\n1,"00100011"\n2,00e10001\n')).toEqual(['255/256', '16/17', '225/1', '']);
  });

  test('several files are pooled, and an empty one adds nothing', () => {
    expect(listsOf(NARROW, '0,1\n', '', 'position,symbol\n', '0;2\n1;3\n')).toEqual(['1 2', '3', '', '']);
  });

  test('a bare column is a whole word, in order', () => {
    expect(listsOf(NARROW, 'Symbol\n5\nNA\n7\n8\n')).toEqual(['5', '', '7', '8']);
  });
});

describe('what is ambiguous or out of range names the file, the line and the rule', () => {
  test.each([
    [NARROW, 'position,symbol\n\n4,1\n', 3, /a position must be a whole number from 0 to 3, not "4"/],
    [NARROW, '0,1\r\n1,65536\r\n', 2, /a symbol must be a whole number from 0 to 65535/],
    [NARROW, '0,-1\n', 1, /not "-1"/],
    [NARROW, '-1,1\n0,1\n', 1, /not "-1"/],
    [NARROW, '0,17.5\n', 1, /not "17.5"/],
    [NARROW, '0,1.000\n', 1, /"1.000" is ambiguous/],
    [NARROW, '0,"40,212"\n', 1, /"40,212" is ambiguous/],
    [NARROW, '0,4.02E+04\n', 1, /rounded by a spreadsheet/],
    [NARROW, '0,1e3\n', 1, /hex needs 0x/],
    [NARROW, 'position,symbol\n0,17,5\n', 2, /3 cells, but the header has 2 columns/],
    [NARROW, 'position,symbol\n,17\n', 2, /a position must be/],
    [NARROW, '0,0,17\n1,1,18\n', 1, /without the header/],
    [NARROW, 'value,index\n1,0\n', 1, /expected the header "position,symbol"/],
    [NARROW, 'O,17\n1,18\n', 1, /expected the header/],
    [NARROW, 'position,symbol,symbol\n0,1,2\n', 1, /names a column twice/],
    [NARROW, '1,2\nsymbol,position\n3,0\n', 2, /either order/],
    [NARROW, 'position,symbol\n0,1\nTotal,1\n', 3, /not "Total"/],
    [NARROW, 'position,symbol\n0,1\n1,"2\n2,3\n', 3, /quoted cell must end/],
    [NARROW, 'position\n0\n1\n2\n3\n', 1, /expected the header/],
    [NARROW, 'position,symbol\n#REF!,17\n', 2, /not "#REF!"/],
    [NARROW, 'no numbers here\n', 1, /expected the header/],
    [NARROW, '5\n6\n7\n', undefined, /one row for each of the 4 positions, not 3/],
    [NARROW, Buffer.from('PK\x03\x04\x14\0\0\0'), undefined, /a workbook/],
    [WIDE, '0,100011\n', 1, /must be 8 hex digits.*import the column as text/],
    [WIDE, '0,0000000g\n', 1, /must be 8 hex digits/],
    [WIDE, '0,00000101\n', 1, /element 1 of the symbol is 257/],
  ])('case %#', (shape, contents, line, rule) => {
    const error = refusalOf(() => listsOf(shape, contents));
    expect(error.message).toMatch(rule);
    expect(error.message).toMatch(line ? `in.csv, line ${line}: ` : 'in.csv: ');
  });
});

describe('messages', () => {
  const messageOf = (contents) => [...parseMessage({ ...NARROW, dimension: 3 }, { name: 'm.csv', contents })];

  test('come in any order, with repeats that agree', () => {
    expect(messageOf('2,9\n0,7\n1,8\n0,7.0\n')).toEqual([7, 8, 9]);
  });

  test('need exactly one symbol at each position', () => {
    expect(refusalOf(() => messageOf('0,7\n2,9\n')).message).toMatch(/position 1 has no symbol; .* has 3/);
    expect(refusalOf(() => messageOf('0,7\n1,8\n0,6\n')).message).toMatch(
      /line 3: position 0 has another symbol on line 1/,
    );
  });
});

describe('what is written', () => {
  const textOf = (pieces) => Array.from(pieces, (piece) => Buffer.from(piece).toString()).join('');

  test('has every number as JavaScript prints it', () => {
    const word = new Uint16Array(101_000).map((_, position) => position);
    const rows = Array.from(word, (element, position) => `${position},${element}\n`);
    expect(textOf(wordCsv({ field: Field.of(65_536), width: 1 }, word))).toBe(`position,symbol\n${rows.join('')}`);
  });

  test('is decimal for one element, else 2 or 4 hex digits for each', () => {
    const word = Uint16Array.of(10, 255);
    expect([...wordCsv(NARROW, word)].join('')).toBe('position,symbol\n0,10\n1,255\n');
    expect(textOf(wordJson({ field: Field.of(256), width: 2 }, word))).toBe('["0aff"]');
    expect(textOf(wordJson(WIDE, word))).toBe('["000a00ff"]');
  });

  test('reads back by the fast path, and the same by the tolerant one', () => {
    const check = (order, width, seed) => {
      const shape = { field: Field.of(order), width, length: 9, dimension: 9 };
      const word = new Random(seed).elements(9 * width, order);
      const text = [...wordCsv(shape, word)].join('');
      expect(readCleanRows(Buffer.from(text), shape, () => {})).toBe(true);
      for (const contents of [text, textOf(wordsCsv(shape, [word], 'codeword'))]) {
        expect(parseMessage(shape, { name: 'word', contents })).toEqual(word);
      }
    };
    fc.assert(fc.property(fc.constantFrom(2, 13, 256, 257, 65536), fc.integer({ min: 1, max: 5 }), fc.nat(), check));
  });
});

describe('fuzzing', () => {
  const outcome = (shape, contents) => {
    try {
      return listsOf(shape, contents);
    } catch (error) {
      if (!(error instanceof ListrecError)) throw error;
      return 'refused';
    }
  };
  const soup = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 14 }).map((list) => list.join(''));
  const shapes = fc.constantFrom(NARROW, WIDE);

  test('any input gives lists or a ListrecError', () => {
    const texts = soup(...'012,;\t "\n\r.#-', 'position', 'symbol', 'e+', '0x', 'NA', '00010002', '\ufeff');
    const inputs = fc.oneof(fc.uint8Array(), texts);
    fc.assert(
      fc.property(shapes, inputs, (shape, input) => outcome(shape, input).length > 0),
      { numRuns: 1500 },
    );
    for (const piece of ['1', '"', ' ', ',', '1.', '\n'])
      expect(outcome(NARROW, `x${piece.repeat(1e5)}x`)).toBe('refused');
  });

  test('whatever the fast path accepts, the tolerant reader reads alike', () => {
    const texts = soup('0,', '1,', '3,', '7\n', '00010002\n', '\n', '\r', 'position,symbol\n', '0');
    const check = (shape, text) => {
      if (readCleanRows(Buffer.from(text), shape, () => {}))
        expect(outcome(shape, `\ufeff${text}`)).toEqual(outcome(shape, text));
    };
    fc.assert(fc.property(shapes, texts, check), { numRuns: 1500 });
  });
});
