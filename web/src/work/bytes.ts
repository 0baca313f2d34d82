import { ListrecError } from 'listrec';
import { count, size } from '../page/text.js';

export function requireWithin(what: string, bytes: number, limit: number): void {
  if (bytes <= limit) return;
  const message = `${what} ${count(bytes)} bytes, and the limit here is ${size(limit)}`;
  throw new ListrecError('too-large', message, { bytes, limit });
}

export async function readBytes(file: File): Promise<Uint8Array> {
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    throw new ListrecError('io', `"${file.name}" cannot be read: it may be a folder, or have moved or changed`);
  }
}

/** The type keeps browsers from adding an extension of their own to the name. */
export const fileOf = (bytes: Uint8Array, name: string): File =>
  new File([bytes as Uint8Array<ArrayBuffer>], name, { type: 'application/octet-stream' });
