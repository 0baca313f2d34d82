// What `#sha256` means on Node.js.
import { createHash, type Hash, hash } from 'node:crypto';
import type { Hasher, Sha } from '../base/sha256.js';

export const sha256 = (bytes: Uint8Array): Uint8Array => hash('sha256', bytes, 'buffer');

/** A string costs Node.js much less than a buffer, whose memory lies outside the heap. */
export function sha256Into(target: Uint8Array, offset: number, bytes: Uint8Array): void {
  const digest = hash('sha256', bytes, 'binary');
  for (let i = 0; i < digest.length; i++) target[offset + i] = digest.charCodeAt(i);
}

export const hasherOf = (state: Hash): Hasher => ({
  update: (bytes) => state.update(bytes),
  clone: () => hasherOf(state.copy()),
  digest: () => state.digest(),
});

export const startSha = (sha: Sha): Hasher => hasherOf(createHash(sha));

export const startSha256 = (): Hasher => hasherOf(createHash('sha256'));
