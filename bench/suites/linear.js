// Time and memory per position of list recovery as the code grows, for the library and for the command.
import assert from 'node:assert';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Random } from '../../dist/base/random.js';
import { buildCode, formatCodeFile } from '../../dist/codes.js';
import { bestSeconds, CLI, publish, table } from '../support.js';

const POWERS = [16, 18, 20];
/** A code this short shows what a process costs before any position does. */
const BASELINE_POWER = 12;
const LIBRARY = fileURLToPath(new URL('../recovery/time-library.js', import.meta.url));
const PRINT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
const folder = mkdtempSync(join(tmpdir(), 'listrec-bench-'));

function save(name, contents) {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

function node(...args) {
  const run = spawnSync(process.execPath, args, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  assert.equal(run.status, 0, run.stderr);
  return run;
}

async function timeCommand(codePath, words, erased) {
  const isErased = new Set(erased);
  const rows = words.flatMap((word) => Array.from(word, (symbol, i) => (isErased.has(i) ? '' : `${i},${symbol}\n`)));
  const listsPath = save('lists.csv', `position,symbol\n${rows.join('')}`);
  let run;
  const seconds = await bestSeconds(() => {
    run = node('--import', PRINT_PEAK, CLI, 'recover', codePath, listsPath, '--json');
  });
  assert.deepStrictEqual(new Set(JSON.parse(run.stdout).codewords.map(String)), new Set(words.map(String)));
  return { seconds, peakKiB: Number(run.stderr) };
}

async function measure(power) {
  const spec = {
    type: 'tanner',
    field: { order: 65_536 },
    width: 1,
    graph: { type: 'random', vertices: 2 ** power / 32, degree: 64, seed: 1 },
    inner: { type: 'reed-solomon', checks: 6 },
  };
  const code = buildCode(spec);
  const setUp = await bestSeconds(() => code.dimension, 1);
  const words = [1, 2].map((seed) => code.randomCodeword(seed));
  const erased = new Random(1).permutation(code.length).slice(0, Math.round(0.04 * code.length));
  const codePath = save('code.json', formatCodeFile(spec));
  const wordPaths = words.map((word, i) => save(`word-${i}`, word));
  const library = JSON.parse(node(LIBRARY, codePath, save('erased', erased), ...wordPaths).stdout);
  return { power, setUp, library, command: await timeCommand(codePath, words, erased) };
}

try {
  const baseline = await measure(BASELINE_POWER);
  const results = [];
  for (const power of POWERS) results.push(await measure(power));

  const perPosition = (result, kind, figure, scale) =>
    ((result[kind][figure] - baseline[kind][figure]) * scale) / (2 ** result.power - 2 ** BASELINE_POWER);
  const columns = [
    ['Library, µs a position', 2, ({ library, power }) => (library.seconds * 1e6) / 2 ** power],
    ['Library, bytes a position', 0, (result) => perPosition(result, 'library', 'peakKiB', 1024)],
    ['Command, µs a position', 2, (result) => perPosition(result, 'command', 'seconds', 1e6)],
    ['Command, bytes a position', 0, (result) => perPosition(result, 'command', 'peakKiB', 1024)],
  ];
  const rows = results.map((result) => [
    `2^${result.power}`,
    ...columns.map(([, digits, figure]) => figure(result).toFixed(digits)),
    result.command.seconds.toFixed(2),
    result.setUp.toFixed(2),
  ]);
  const growth = columns.map(([, , figure]) => `${(figure(results.at(-1)) / figure(results[0])).toFixed(2)}x`);
  const header = ['Positions', ...columns.map(([name]) => name), 'Whole command, s', 'Encoder set-up, s'];
  publish('recovery.md', 'linear', table(header, [...rows, ['Last over first', ...growth, '', '']]));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
