// Installs the package as users do, from a tarball and from a git URL, and uses it outside the checkout.
import { deepStrictEqual, ok } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const TYPED_USE = `
import { protect, repair, type Repaired } from 'listrec';
import { ReedSolomon } from 'listrec/baselines';
import { Field } from 'listrec/codes';
import { verifyPath } from 'listrec/node';
import { encodePackets } from 'listrec/packets';
import { simulate } from 'listrec/simulate';

const result: Repaired = repair(Uint8Array.of(1, 0, 3), protect(Uint8Array.of(1, 2, 3)));
const { data } = await verifyPath('large', { threads: 2 });
// @ts-expect-error: the types are real ones.
const _wrong: string = Field.of(4).order;
console.log(result.bytes.join(), data, [ReedSolomon, encodePackets, simulate].every(Boolean));
`;

const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function useFrom(source, folder) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  run(folder, 'npm', 'install', '--prefer-offline', source);
  const listrec = (...args) => run(folder, join(folder, 'node_modules/.bin/listrec'), ...args);
  ok(JSON.parse(listrec('demo', '--json')).repair.exact);

  const data = randomBytes(80 * 2 ** 20);
  writeFileSync(join(folder, 'large'), data);
  listrec('protect', 'large', '--threads', '2');
  writeFileSync(join(folder, 'large'), Buffer.from(data).fill(0, 1e6, 3e6));
  listrec('repair', 'large', '--threads', '2');
  ok(readFileSync(join(folder, 'large')).equals(data));

  writeFileSync(join(folder, 'use.ts'), TYPED_USE);
  const nodeTypes = ['--typeRoots', resolve('node_modules/@types'), '--types', 'node'];
  run(
    folder,
    resolve('node_modules/.bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    ...nodeTypes,
    'use.ts',
  );
  deepStrictEqual(run(folder, process.execPath, 'use.js'), '1,2,3 intact true\n');
  console.log(`It works when installed from ${source}.`);
}

const scratch = mkdtempSync(join(tmpdir(), 'listrec-package-'));
try {
  const [{ filename, files }] = JSON.parse(run('.', 'npm', 'pack', '--json', '--pack-destination', scratch));
  const needed = /^(dist\/.*\.(js|cjs|d\.ts)|docs\/playground\.png|LICENSE|README\.md|package\.json)$/;
  deepStrictEqual(
    files.filter(({ path }) => !needed.test(path)),
    [],
  );
  const tarball = join(scratch, filename);
  console.log(run('.', 'node_modules/.bin/publint', '--strict', tarball));
  console.log(run('.', 'node_modules/.bin/attw', tarball, '--profile', 'esm-only', '--format', 'ascii'));
  useFrom(tarball, join(scratch, 'from-tarball'));
  useFrom(`git+${pathToFileURL('.')}`, join(scratch, 'from-git'));
} finally {
  rmSync(scratch, { recursive: true });
}
