import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const CLI = fileURLToPath(new URL('../../dist/bin/listrec.cjs', import.meta.url));

/** An empty folder that lasts for one test, and the built command line running in it. */
export function sandbox() {
  const folder = mkdtempSync(join(tmpdir(), 'listrec-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (...names) => join(folder, ...names);
  const listrec = (...args) =>
    spawnSync(process.execPath, [CLI, ...args.map(String)], { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28 });
  return { folder, path, listrec };
}
