// Mixes words and recovers them, in a fresh process so that its peak memory is the decoder's. Prints what it measured.
import assert from 'node:assert';
import { readFileSync } from 'node:fs';
import { buildCode, listCover, parseCodeFile, recover } from '../../dist/codes.js';
import { bestSeconds } from '../support.js';

const [codePath, erasedPath, ...wordPaths] = process.argv.slice(2);
const read = (Items, path) => new Items(new Uint8Array(readFileSync(path)).buffer);
const code = buildCode(parseCodeFile(readFileSync(codePath, 'utf8')));
const words = wordPaths.map((path) => read(Uint16Array, path));
const lists = listCover(code, words, read(Uint32Array, erasedPath));

const { codewords, complete } = recover(code, lists);
const peakKiB = process.resourceUsage().maxRSS;
assert(complete);
assert.deepStrictEqual(new Set(codewords.map(String)), new Set(words.map(String)));
const seconds = await bestSeconds(() => recover(code, lists), code.length < 2 ** 18 ? 8 : 3);
console.log(JSON.stringify({ seconds, peakKiB }));
