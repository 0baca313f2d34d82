// Runs the named suites, or all of them, each in a process of its own.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('suites', import.meta.url));
const suites = readdirSync(folder).map((file) => basename(file, '.js'));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : suites;

const unknown = wanted.find((name) => !suites.includes(name));
if (unknown) {
  console.error(`There is no suite ${unknown}. The suites are ${suites.join(', ')}.`);
  process.exit(1);
}
for (const name of wanted) {
  console.log(`== ${name}`);
  const { status } = spawnSync(process.execPath, ['--expose-gc', join(folder, `${name}.js`)], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
