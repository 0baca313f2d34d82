import { hash } from 'node:crypto';

/** What `#sha256` means on Node.js. */
export const sha256 = (bytes: Uint8Array): Uint8Array => hash('sha256', bytes, 'buffer');
