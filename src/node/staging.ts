import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  chownSync,
  closeSync,
  fsync,
  fsyncSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { ListrecError } from '../base/errors.js';
import { ioError, openOutput } from './disk.js';

const SYNCS_AT_ONCE = 16;
const MAX_BACKUP_STEM_BYTES = 230;

export const isStagingName = (name: string): boolean => /^\.listrec-[\da-f]{12}\.tmp$/.test(name);

const lookAt = (path: string) => lstatSync(path, { throwIfNoEntry: false });

const flush = (descriptor: number) =>
  new Promise<void>((done, fail) => fsync(descriptor, (error) => (error ? fail(error) : done())));

const exists = (path: string) =>
  new ListrecError('output-exists', `${path} exists; use --force to replace it`, { path });

/** The absolute path of a new output, refused before any long work if it is taken or would replace an input. */
export function claimOutput(path: string, inputs: readonly string[], force: boolean, isFolder = false): string {
  const refuse = (problem: string) => new ListrecError('invalid-argument', `the output ${path} ${problem}`, { path });
  const parent = dirname(resolve(path));
  if (path === '' || !statSync(parent, { throwIfNoEntry: false })?.isDirectory())
    throw refuse('is in no folder that exists');
  const target = join(realpathSync.native(parent), basename(resolve(path)));
  const overlaps = (a: string, b: string) => (a + sep).startsWith(b + sep);
  if (inputs.some((input) => overlaps(target, input) || overlaps(input, target)))
    throw refuse('would overwrite an input');
  const there = lookAt(target);
  if (there && !force) throw exists(path);
  if (there && isFolder && !there.isDirectory()) throw refuse('is not a folder');
  if (there && !isFolder && !there.isFile() && !there.isSymbolicLink()) throw refuse('is not a regular file');
  return target;
}

/** Gives a file a second name, unless that name is taken. */
function linkUnlessTaken(from: string, to: string): boolean {
  try {
    linkSync(from, to);
  } catch {
    if (lookAt(to)) return false;
    // Some file systems, FAT among them, have no hard links.
    renameSync(from, to);
  }
  return true;
}

/** The file is under its own name until its replacement takes that. */
function backUp(path: string): string {
  let stem = basename(path);
  while (Buffer.byteLength(stem) > MAX_BACKUP_STEM_BYTES) stem = [...stem].slice(0, -1).join('');
  for (let number = 1; ; number++) {
    const backup = join(dirname(path), `${stem}.damaged${number > 1 ? `.${number}` : ''}`);
    if (linkUnlessTaken(path, backup)) return backup;
  }
}

/** For what some file systems do not support, and no data depends on. */
function ifPossible(action: () => void): void {
  try {
    action();
  } catch {}
}

/** What to do about a file that is already where a new one goes. */
export type Replacing = 'refuse' | 'replace' | 'back-up';

/** A hidden folder in which files are built, so that they reach their places whole or not at all. */
export class Staging {
  readonly folder: string;
  private readonly changedFolders = new Set<string>();

  /** `parent` must be on the file system that the files are meant for. Nothing is created before the first write. */
  constructor(private readonly parent: string) {
    this.folder = join(parent, `.listrec-${randomBytes(6).toString('hex')}.tmp`);
  }

  pathOf(file: number): string {
    return join(this.folder, String(file));
  }

  /** Flushes files to the disk, and creates those that are empty. */
  async sync(files: readonly number[]): Promise<void> {
    const queue = files.values();
    const drain = async () => {
      for (const file of queue) {
        const descriptor = openOutput(this.pathOf(file));
        await flush(descriptor).finally(() => closeSync(descriptor));
      }
    };
    const outcomes = await Promise.allSettled(Array.from({ length: SYNCS_AT_ONCE }, drain));
    const failed = outcomes.find((outcome) => outcome.status === 'rejected');
    if (failed) throw ioError(`write in ${this.parent}`, failed.reason);
  }

  /** Gives a file the mode, time and owner of the one that it stands for; 0 means unknown. */
  dress(file: number, { mode, modifiedMs, path }: { mode: number; modifiedMs: number; path?: string }): void {
    const staged = this.pathOf(file);
    const model = path === undefined ? undefined : lookAt(path);
    if (model) ifPossible(() => chownSync(staged, model.uid, model.gid));
    if (mode !== 0) ifPossible(() => chmodSync(staged, mode));
    // Half a microsecond keeps the time from being rounded down on its way through seconds.
    const seconds = ((model?.mtimeMs ?? modifiedMs) + 0.0005) / 1000;
    if (modifiedMs !== 0) ifPossible(() => utimesSync(staged, Date.now() / 1000, seconds));
  }

  /** Takes from a file the permissions that `mode` lacks. */
  restrict(file: number, mode: number): void {
    ifPossible(() => chmodSync(this.pathOf(file), statSync(this.pathOf(file)).mode & mode));
  }

  /** Moves a file into place, and returns the name of the backup if it made one. */
  place(file: number, target: string, replacing: Replacing): string | undefined {
    try {
      this.changedFolders.add(dirname(target));
      if (replacing === 'refuse') {
        if (!linkUnlessTaken(this.pathOf(file), target)) throw exists(target);
        return undefined;
      }
      const backup = replacing === 'back-up' && lookAt(target) ? backUp(target) : undefined;
      renameSync(this.pathOf(file), target);
      return backup;
    } catch (error) {
      throw ioError(`write ${target}`, error);
    }
  }

  /** Makes the new names last, and removes whatever was not placed. */
  close(): void {
    rmSync(this.folder, { recursive: true, force: true });
    for (const folder of this.changedFolders) {
      ifPossible(() => {
        const descriptor = openSync(folder, 'r');
        ifPossible(() => fsyncSync(descriptor));
        closeSync(descriptor);
      });
    }
  }
}

/** Makes the folders above a name from a sidecar. Undefined if a link or anything else is in the way. */
export function pathBelow(root: string, name: string): string | undefined {
  if (process.platform === 'win32' && /[\\:]/.test(name)) return undefined;
  let path = root;
  try {
    for (const part of name.split('/')) {
      const there = lookAt(path);
      if (!there) mkdirSync(path);
      else if (!there.isDirectory()) return undefined;
      path = join(path, part);
    }
    return lookAt(path)?.isDirectory() ? undefined : path;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENAMETOOLONG') return undefined;
    throw ioError(`create ${path}`, error);
  }
}
