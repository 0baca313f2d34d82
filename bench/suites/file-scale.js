// Time, seeks and memory against size. SIZES_GIB names the sizes; each needs three times that much free disk.
import { spawnSync } from 'node:child_process';
import { copyFileSync, renameSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { linePlot } from '../../dist/simulate/plot.js';
import { writeRandom } from '../damage.js';
import { docsPath, publish, table } from '../support.js';
import { inTemporaryFolder, listrec, measure, removeAllBut } from '../tools.js';

const SEEK_COUNTER = fileURLToPath(new URL('../count-seeks.cjs', import.meta.url));
const sizes = (process.env.SIZES_GIB ?? '0.4,4').split(',').map(Number);

function run(folder, gibibytes) {
  const bytes = Math.round(gibibytes * 2 ** 30);
  const digest = () => spawnSync('cksum', ['data'], { cwd: folder, encoding: 'utf8' }).stdout;
  const timed = (command) => {
    spawnSync('sync');
    const log = join(folder, 'seeks');
    writeFileSync(log, '');
    const env = { SEEK_LOG: log, NODE_OPTIONS: `--require ${JSON.stringify(SEEK_COUNTER)}` };
    return { ...measure(folder, command, { withMemory: true, env }), seeks: statSync(log).size };
  };
  writeRandom(join(folder, 'data'), 0, Math.min(bytes, 2 ** 32), 1);
  truncateSync(join(folder, 'data'), bytes);
  const original = digest();
  const protect = timed(listrec.create());
  const burstIn = (name, start, seed) =>
    writeRandom(join(folder, name), Math.floor(start * bytes), Math.floor(0.04 * bytes), seed);
  const repaired = (...copies) => {
    const result = timed(listrec.repair(copies));
    if (result.status !== 0 || digest() !== original) throw new Error(`a repair of ${gibibytes} GiB failed`);
    removeAllBut(folder, (name) => name === 'data' || listrec.isSidecar(name));
    return result;
  };
  burstIn('data', 0.955, 2);
  const repair = repaired();
  copyFileSync(join(folder, 'data'), join(folder, 'copy'));
  burstIn('data', 0.955, 3);
  burstIn('copy', 0.935, 4);
  const twoCopies = repaired('copy');
  spawnSync('sh', ['-c', '(echo; cat data) > moved'], { cwd: folder });
  renameSync(join(folder, 'moved'), join(folder, 'data'));
  burstIn('data', 0.955, 5);
  return { gibibytes, protect, repair, twoCopies, moved: repaired() };
}

const results = [];
for (const size of sizes) results.push(await inTemporaryFolder((folder) => run(folder, size)));

const cells = ({ seconds, seeks, peakMiB }, gibibytes) => [
  `${(seconds / gibibytes).toFixed(2)} s`,
  Math.round(seeks / gibibytes).toLocaleString('en-US'),
  peakMiB ? `${Math.round(peakMiB)} MiB` : '',
];
const WORKS = {
  protect: 'Protect at 5%',
  repair: 'Repair a 4% burst',
  twoCopies: 'Repair two copies, whose 4% bursts overlap by half',
  moved: 'Repair a 4% burst, with every byte moved by one',
};
const rows = results.flatMap((result) =>
  Object.entries(WORKS).map(([work, name]) => [
    `${result.gibibytes} GiB`,
    name,
    ...cells(result[work], result.gibibytes),
  ]),
);
const series = ['protect', 'repair'].map((name) => ({
  name,
  points: results.map((result) => ({ x: result.gibibytes, y: result[name].seconds })),
}));
const axes = { x: { label: 'File size (GiB)', log: 10 }, y: { label: 'Seconds', log: 10 } };
writeFileSync(
  docsPath('plots/file-scale.svg'),
  await linePlot({ title: 'Protecting at 5%, and repairing a 4% burst', ...axes, series }),
);
const header = ['Size', 'Work', 'Time per GiB', 'Seeks per GiB', 'Peak memory'];
publish('benchmarks.md', 'file-scale', `${table(header, rows)}\n\n![Time against file size](plots/file-scale.svg)`);
