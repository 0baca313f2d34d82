import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`);
const read = (name) => readFileSync(join(ROOT, name), 'utf8');
const pages = ['README.md', ...filesIn('docs', '.md')];

const blocks = pages.flatMap((page) =>
  [...read(page).matchAll(/^```js\n(.*?)^```/gms)].map((match, i) => [`${page}, block ${i + 1}`, match[1]]),
);

test.each(blocks)('%s runs', (_, source) => {
  const { folder, path } = sandbox();
  mkdirSync(path('node_modules'));
  symlinkSync(ROOT, path('node_modules/listrec'));
  writeFileSync(path('example.mjs'), source);
  const { status, stderr } = spawnSync(process.execPath, ['example.mjs'], { cwd: folder, encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test.each(filesIn('examples', '.js'))('%s runs', (name) => {
  const { status, stderr } = spawnSync(process.execPath, [join(ROOT, name)], {
    cwd: sandbox().folder,
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test.each(pages)('the links of %s lead somewhere, and its tables are filled', (page) => {
  const links = [...read(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map((match) => match[1]);
  expect(links.filter((link) => !existsSync(join(ROOT, dirname(page), link)))).toEqual([]);
  expect(read(page)).not.toMatch(/<!-- (\S+) -->\s*<!-- \/\1 -->/);
});
