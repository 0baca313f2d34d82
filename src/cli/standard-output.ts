import type { Writable } from 'node:stream';
import { ListrecError } from '../base/errors.js';
import { descriptorBehind, writeFully } from '../node/disk/descriptors.js';
import { ioError } from '../node/disk/errors.js';

/** Writes text to standard output, all of it or an error, and keeps none. Returns false if a pipe wants a pause. */
export function writeOut(text: string | Uint8Array): boolean {
  const descriptor = descriptorBehind(process.stdout);
  if (descriptor === undefined) return process.stdout.write(typeof text === 'string' ? text : text.slice());
  try {
    writeFully(descriptor, null, typeof text === 'string' ? Buffer.from(text) : text);
    return true;
  } catch (error) {
    throw ioError('write to standard output', error);
  }
}

/** What `-o` stands for: a path, or standard output for `-`. */
export function pathOrStream<Path extends string | undefined>(flags: {
  output?: Path;
  json?: boolean;
}): Path | Writable {
  if (flags.output !== '-') return flags.output as Path;
  if (flags.json) throw new ListrecError('invalid-argument', '-o - and --json cannot share standard output');
  if (process.stdout.isTTY) throw new ListrecError('invalid-argument', '-o - needs a pipe or a file, not a terminal');
  return process.stdout;
}
