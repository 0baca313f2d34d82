import { describeSidecar, ListrecError, protect, repair, type Strength, type Verification } from 'listrec';
import { MAX_FILE_BYTES } from '../limits.js';
import { fileOf, readBytes, requireWithin } from '../work/bytes.js';

export interface Protection {
  readonly sidecar: File;
  readonly survives: Strength;
}

export interface Restoration extends Verification {
  readonly file: File;
  readonly copyNames: string[];
}

export async function protectFile({ file, percent }: { file: File; percent: number }): Promise<Protection> {
  requireWithin('the file has', file.size, MAX_FILE_BYTES);
  const sidecar = protect(await readBytes(file), { percent, name: file.name });
  return { sidecar: fileOf(sidecar, `${file.name}.lrec`), survives: describeSidecar(sidecar).survives };
}

export async function repairFile({ copies, sidecars }: { copies: File[]; sidecars: File[] }): Promise<Restoration> {
  const total = (files: File[]) => files.reduce((sum, file) => sum + file.size, 0);
  requireWithin('the copies have in all', total(copies), MAX_FILE_BYTES);
  // Whatever this page has protected, it must be able to repair: a sidecar may be a little larger than its file.
  requireWithin('the sidecars have in all', total(sidecars), 2 * MAX_FILE_BYTES);
  const sidecarBytes = await Promise.all(sidecars.map(readBytes));
  const { isFolder, files } = describeSidecar(sidecarBytes);
  if (isFolder) {
    throw new ListrecError('invalid-input', 'this sidecar protects a folder, which only the listrec command repairs');
  }
  requireWithin('the protected file has', files[0].size, MAX_FILE_BYTES);
  const { bytes, ...verification } = repair(await Promise.all(copies.map(readBytes)), sidecarBytes);
  return { ...verification, file: fileOf(bytes, files[0].name), copyNames: copies.map(({ name }) => name) };
}
