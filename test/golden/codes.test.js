// Words that the first release wrote. If one of these tests fails, mend the code and not the files.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildCode, encodeFile, filesOf, parseCodeFile, parseLists, recover, wordCsv } from '../../src/codes.js';

const folder = new URL('codes/', import.meta.url);
const read = (name) => readFileSync(new URL(name, folder), 'utf8');
const namesOf = (suffix) => readdirSync(folder).filter((file) => file.endsWith(suffix)).map((file) => file.slice(0, -suffix.length));
const codeOf = (name) => buildCode(parseCodeFile(read(`${name}.json`)));
const csvOf = (code, word) => [...wordCsv(code, word)].join('');

/** Recovers from a stored word with one position in twenty erased, and a false candidate at position 0. */
function recoverFrom(code, name) {
  const kept = read(name).split('\n').filter((_, row) => row % 20 !== 3);
  const falseRow = `0,${kept[2].split(',')[1]}`;
  const lists = parseLists(code, [{ name, contents: [falseRow, ...kept].join('\n') }]);
  const { codewords, complete } = recover(code, lists);
  expect([complete, codewords.length]).toEqual([true, 1]);
  return codewords[0];
}

test.each(namesOf('.json'))('the stored word of %s is recovered, and encoded again exactly', (name) => {
  const code = codeOf(name);
  const stored = read(`${name}.csv`);
  expect(csvOf(code, code.encode(code.messageOf(recoverFrom(code, `${name}.csv`))))).toBe(stored);
  expect(csvOf(code, code.randomCodeword(1))).toBe(stored);
});

test.each(namesOf('.file.csv'))('the stored file of %s is recovered, and framed again exactly', (name) => {
  const code = codeOf(name);
  const [file] = filesOf(code, [recoverFrom(code, `${name}.file.csv`)]);
  expect(new TextDecoder().decode(file)).toBe('A file in a codeword.\n');
  expect(csvOf(code, encodeFile(code, file))).toBe(read(`${name}.file.csv`));
});
