import { sha256 as portableSha256 } from '@noble/hashes/sha2.js';

/** SHA-256 where node:crypto is absent. Import it as `#sha256`, which picks the faster one. */
export const sha256 = (bytes: Uint8Array): Uint8Array => portableSha256(bytes);

/** A SHA-256 in progress. */
export interface Hasher {
  update(bytes: Uint8Array): unknown;
  clone(): Hasher;
  digest(): Uint8Array;
}

export const startSha256 = (): Hasher => portableSha256.create();
