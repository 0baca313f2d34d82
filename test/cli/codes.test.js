import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildCode, encodeFile, formatCodeFile, wordCsv } from '../../src/codes.js';
import { CLI, sandbox } from '../support/cli.js';

const TANNER = {
  type: 'tanner',
  field: { order: 65536 },
  width: 2,
  graph: { type: 'random', vertices: 60, degree: 16 },
  inner: { type: 'reed-solomon', checks: 4 },
};
const AEL = { type: 'ael', field: { order: 65536 }, width: 2, length: 64, degree: 32, rate: 0.5 };

function withCode(spec) {
  const box = sandbox();
  const code = buildCode(spec);
  const save = (name, contents) => writeFileSync(box.path(name), contents);
  const csv = (word, alphabet = code) => [...wordCsv(alphabet, word)].join('');
  save('code.json', formatCodeFile(spec));
  return { ...box, code, save, csv };
}
const symbolsIn = (csv) =>
  csv
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.split(',').at(-1));

test('design prints a code file and what it measured; inspect and export read it', () => {
  const { listrec, path } = sandbox();
  const design = listrec('design', '--rate', '3/4', '--length', 256, '--list-size', 1);
  expect(design.stderr).toMatch(/^Measured: 1 codeword came back in 20 of 20 trials/);
  writeFileSync(path('code.json'), design.stdout);
  const facts = JSON.parse(listrec('inspect', 'code.json', '--json').stdout);
  expect(facts.rate).toBeGreaterThanOrEqual(0.75);
  const { format, text } = JSON.parse(listrec('export', 'code.json', '--as', 'alist', '--json').stdout);
  expect([format, text.split('\n')[0]]).toEqual([
    'alist',
    `${facts.length} ${facts.graph.vertices * facts.inner.checks} 65536`,
  ]);
});

test.each([TANNER, AEL])('messages of a $type code go in as CSV and come back from pooled lists', (spec) => {
  const { listrec, code, save, csv } = withCode(spec);
  const message = csv(code.messageOf(code.randomCodeword(1)), { field: code.field, width: 2 });
  save('message.csv', message.replaceAll(',', ';').replaceAll('\n', '\r\n'));
  const { stdout } = listrec('encode', 'code.json', '--message', 'message.csv');
  expect(stdout).toBe(csv(code.randomCodeword(1)));
  save('a.csv', stdout);
  save('b.csv', csv(code.randomCodeword(2)));

  const run = listrec('recover', 'code.json', 'a.csv', 'b.csv', '--json', '--messages');
  const { complete, codewords, messages } = JSON.parse(run.stdout);
  expect([run.status, complete, codewords.length, run.stderr]).toEqual([0, true, 2, '']);
  expect(codewords).toContainEqual(symbolsIn(stdout));
  expect(messages).toContainEqual(symbolsIn(message));
});

test('recover reads standard input, and prints CSV that it reads again', () => {
  const { folder, code, csv } = withCode(TANNER);
  const recover = (input) =>
    spawnSync(process.execPath, [CLI, 'recover', 'code.json', '-'], { cwd: folder, input, encoding: 'utf8' });
  const word = csv(code.randomCodeword(1));
  const first = recover(word.replace(/^7\d*,.*\n/gm, ''));
  expect(first.stderr).toBe('Found 1 codeword; no other fits the lists.\n');
  expect(first.stdout).toMatch(/^codeword,position,symbol\n0,0,/);
  expect(symbolsIn(first.stdout)).toEqual(symbolsIn(word));
  expect(recover(first.stdout).stdout).toBe(first.stdout);
});

test('the exit code tells a partial list, no codeword, and one found despite a miss', () => {
  const { listrec, code, save, csv } = withCode(TANNER);
  const recover = (...flags) => {
    const { status, stdout } = listrec('recover', 'code.json', 'lists.csv', '--json', ...flags);
    return { status, ...JSON.parse(stdout) };
  };
  const word = code.randomCodeword(1);
  save('lists.csv', csv(word) + csv(code.randomCodeword(2)));
  expect(recover('--max-results', 1)).toMatchObject({ status: 1, complete: false, reason: expect.any(String) });
  save('lists.csv', csv(word.with(5, word[5] ^ 1)));
  expect(recover()).toMatchObject({ status: 2, complete: true, codewords: [] });
  expect(recover('--errors')).toMatchObject({ status: 0, codewords: [symbolsIn(csv(word))], misses: [1] });
});

test('recover --files writes verified files only, and replaces another only with --force', () => {
  const { listrec, path, code, save, csv } = withCode(AEL);
  save('one.txt', 'first draft');
  const second = csv(encodeFile(code, Buffer.from('second draft')));
  save('lists.csv', listrec('encode', 'code.json', '--file', 'one.txt').stdout + second + csv(code.randomCodeword(1)));
  const recover = (...flags) => listrec('recover', 'code.json', 'lists.csv', '--files', 'out', ...flags).status;
  const contents = () =>
    readdirSync(path('out'))
      .map((name) => readFileSync(path('out', name), 'utf8'))
      .sort();

  expect([recover(), recover()]).toEqual([0, 0]);
  expect(contents()).toEqual(['first draft', 'second draft']);
  save(`out/${readdirSync(path('out'))[0]}`, 'edited');
  expect(recover()).toBe(3);
  expect(contents()).toContain('edited');
  expect(recover('--force')).toBe(0);
  expect(contents()).toEqual(['first draft', 'second draft']);
});

test('recover --files fails, and writes nothing, if no codeword carries a file', () => {
  const { listrec, path, code, save, csv } = withCode(TANNER);
  save('lists.csv', csv(code.randomCodeword(1)));
  const { status, stdout } = listrec('recover', 'code.json', 'lists.csv', '--files', 'out');
  expect([status, existsSync(path('out'))]).toEqual([2, false]);
  expect(stdout).toMatch('None carries a file');
});

test.each([
  ['inspect absent.json', /absent.json: there is no such file/],
  ['recover code.json .', /it is a folder/],
  ['recover code.json code.json', /code.json, line \d+: /],
  ['recover code.json code.json --files code.json', /--files needs a folder/],
  ['recover code.json code.json --files code.json/out', /--files needs a folder/],
  ['encode code.json --random 99999999999999999999', /from 0 to 9007199254740991/],
  ['encode code.json --random 1 --file code.json', /exactly one of/],
  ['export code.json --as mtx', /only a tanner code/],
  ['design --rate fast --length 100', /must be a share/],
])('%s gets one line and exit 3', (line, message) => {
  const { status, stdout, stderr } = withCode(AEL).listrec(...line.split(' '));
  expect([status, stdout, stderr.split('\n').length]).toEqual([3, '', 2]);
  expect(stderr).toMatch(message);
});

test('standard input cannot be two inputs', () => {
  const options = { input: formatCodeFile(AEL), encoding: 'utf8' };
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, 'encode', '-', '--file', '-'], options);
  expect([status, stdout]).toEqual([3, '']);
  expect(stderr).toMatch('only one input may be -');
});

test.each(['inspect long.json', 'recover long.json lists.csv'])('Ctrl-C ends %s', async (line) => {
  const { folder, save } = withCode(TANNER);
  save('lists.csv', '0,00000000');
  save('long.json', formatCodeFile({ ...TANNER, graph: { type: 'random', vertices: 2 ** 20, degree: 8 } }));
  const child = spawn(process.execPath, [CLI, ...line.split(' ')], { cwd: folder, stdio: 'ignore' });
  setTimeout(() => child.kill('SIGINT'), 700);
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
});
