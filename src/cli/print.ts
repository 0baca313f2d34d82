import { once } from 'node:events';
import { writeOut } from './standard-output.js';

const CHUNK_CHARACTERS = 2 ** 16;

/** Writes text of any total length to standard output, no faster than it is read. */
export async function print(...parts: (string | Iterable<string | Uint8Array>)[]): Promise<void> {
  let chunk = '';
  const write = async (text: string | Uint8Array) => {
    chunk = '';
    if (text.length > 0 && !writeOut(text)) await once(process.stdout, 'drain');
  };
  for (const part of parts) {
    for (const piece of typeof part === 'string' ? [part] : part) {
      if (typeof piece === 'string') chunk += piece;
      else for (const text of [chunk, piece]) await write(text);
      if (chunk.length >= CHUNK_CHARACTERS) await write(chunk);
    }
  }
  writeOut(chunk);
}
