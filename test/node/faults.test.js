import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { protect, verify } from '../../src/index.js';
import { mergePaths, protectPath, repairPath } from '../../src/node/index.js';
import { CLI } from '../support/cli.js';
import { burst, KiB, MiB, randomBytes } from '../support/damage.js';
import { fileSandbox } from '../support/files.js';

vi.mock('node:fs', async (original) => {
  const real = await original();
  const mocked = ['readSync', 'writeSync', 'linkSync', 'renameSync', 'mkdirSync'].map((name) => [
    name,
    vi.fn(real[name]),
  ]);
  return { ...real, ...Object.fromEntries(mocked) };
});
const real = await vi.importActual('node:fs');
afterEach(() => vi.resetAllMocks());

const systemError = (code) => Object.assign(new Error(code), { code, syscall: 'mock' });

const contentsBySize = new Map();

function damagedFile(size = 500 * KiB) {
  const box = fileSandbox();
  if (!contentsBySize.has(size)) {
    const data = randomBytes(size);
    contentsBySize.set(size, { data, sidecar: protect(data, { name: 'file' }), damaged: burst(data, 0.01) });
  }
  const { data, sidecar, damaged } = contentsBySize.get(size);
  box.write('file', damaged);
  box.write('file.lrec', sidecar);
  const isUntouched = () => box.holds('file', damaged) && box.holds('file.lrec', sidecar);
  return { ...box, data, damaged, sidecar, isUntouched };
}

/** Makes reads of a file fail where they touch the bytes from `start` to `end`. */
function failReads(path, start, end) {
  const { ino } = real.statSync(path);
  fs.readSync.mockImplementation((descriptor, buffer, at, length, position) => {
    if (real.fstatSync(descriptor).ino === ino && position < end && position + length > start) throw systemError('EIO');
    return real.readSync(descriptor, buffer, at, length, position);
  });
}

test('a read error in mid-file is an erasure', async () => {
  const { path, write, data, holds } = damagedFile();
  write('file', data);
  failReads(path('file'), 200 * KiB, 210 * KiB);
  expect((await repairPath(path('file'), { output: path('out') })).wrongBytes).toEqual([10 * KiB]);
  expect(holds('out', data)).toBe(true);
  write('head', data.subarray(0, 300 * KiB));
  await mergePaths([path('file'), path('head')], path('merged'));
  expect(holds('merged', data)).toBe(true);
  await expect(protectPath(path('file'), { force: true })).rejects.toThrow(/cannot read .*file at byte 204,800/);
});

test('a disk that seeks is read ahead, with the same result', async () => {
  const { path, write, read, data } = damagedFile();
  write('file', data);
  fs.readSync.mockImplementation((...args) => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 8);
    return real.readSync(...args);
  });
  await protectPath(path('file'), { force: true });
  expect(fs.readSync.mock.calls.some(([, , , length]) => length === MiB)).toBe(true);
  expect(verify(data, read('file.lrec')).sidecar).toBe('intact');
});

test.each([
  ['protect', (path) => protectPath(path, { force: true })],
  ['repair', (path) => repairPath(path)],
])('a disk that fills at any write of %s loses nothing', async (_, run) => {
  const { path, list, isUntouched } = damagedFile();
  for (let room = 0; ; room = 2 * room + 1) {
    let writes = 0;
    fs.writeSync.mockImplementation((...args) => {
      if (writes++ >= room) throw systemError('ENOSPC');
      return real.writeSync(...args);
    });
    const error = await run(path('file')).then(
      () => undefined,
      (thrown) => thrown,
    );
    if (!error) return expect(room).toBeGreaterThan(3);
    expect(error).toMatchObject({ code: 'io', message: expect.stringMatching(/the disk is full/) });
    expect(isUntouched()).toBe(true);
    expect(list()).toEqual(['file', 'file.lrec']);
  }
});

test('a read-only source is named as such', async () => {
  const { path } = damagedFile();
  fs.mkdirSync.mockImplementation((_, options) => {
    throw systemError(options.recursive ? 'ENOENT' : 'EROFS');
  });
  await expect(repairPath(path('file'))).rejects.toThrow(/the file system is read-only/);
});

test('a real limit on file size ends a repair with exit 6', () => {
  const { folder, list, isUntouched } = damagedFile();
  const { status } = spawnSync('sh', ['-c', 'ulimit -f 64; exec "$@"', 'sh', process.execPath, CLI, 'repair', 'file'], {
    cwd: folder,
  });
  expect(status).toBe(6);
  expect(isUntouched()).toBe(true);
  expect(list()).toEqual(['file', 'file.lrec']);
});

test('a write that lands wrong is caught before the rename', async () => {
  const { path, isUntouched } = damagedFile();
  fs.writeSync.mockImplementationOnce((descriptor, bytes, at, length, position) =>
    real.writeSync(descriptor, bytes, at, length, position + 1),
  );
  await expect(repairPath(path('file'))).rejects.toThrow(/did not read back/);
  expect(isUntouched()).toBe(true);
});

test('a crash between the backup and the rename leaves the file where it was', async () => {
  const { path, isUntouched } = damagedFile();
  fs.renameSync.mockImplementation(() => {
    throw systemError('EIO');
  });
  await expect(repairPath(path('file'))).rejects.toMatchObject({ code: 'io' });
  expect(isUntouched()).toBe(true);
});

test('a file system without hard links still gets its backup', async () => {
  const { path, holds, data, damaged } = damagedFile();
  fs.linkSync.mockImplementation(() => {
    throw systemError('EPERM');
  });
  await repairPath(path('file'));
  expect(holds('file', data) && holds('file.damaged', damaged)).toBe(true);
});

test('a file that changes during protect is refused', async () => {
  const { path, holds, sidecar } = damagedFile();
  const onProgress = () => real.writeFileSync(path('file'), 'x', { flag: 'r+' });
  real.utimesSync(path('file'), 1, 1);
  await expect(protectPath(path('file'), { force: true, onProgress })).rejects.toMatchObject({ code: 'file-changed' });
  expect(holds('file.lrec', sidecar)).toBe(true);
});

test('an abort rejects with its reason and leaves nothing', async () => {
  const { path, list } = damagedFile();
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort('enough') };
  await expect(repairPath(path('file'), options)).rejects.toBe('enough');
  expect(list()).toEqual(['file', 'file.lrec']);
});

describe.each(['SIGINT', 'SIGKILL'])('%s while files are being written', (signal) => {
  test.each([['protect', '--force'], ['repair']])('leaves the inputs of %s as they were', async (command, ...flags) => {
    const { folder, list, isUntouched } = damagedFile(64 * MiB);
    const child = spawn(process.execPath, [CLI, command, 'file', '--threads', '1', ...flags], { cwd: folder });
    const exit = once(child, 'exit');
    while (list().length === 2 && child.exitCode === null) await sleep(1);
    child.kill(signal);
    expect((await exit)[1]).toBe(signal);
    expect(isUntouched()).toBe(true);
    expect(list().filter((name) => signal === 'SIGINT' || !name.startsWith('.listrec-'))).toEqual([
      'file',
      'file.lrec',
    ]);
  });
});
