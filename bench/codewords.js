// What the suites of the capacity-approaching code share.
import { ok } from 'node:assert';

export const randomWords = (code, count) => Array.from({ length: count }, (_, i) => code.randomCodeword(i + 1));

const bytes = (word) => Buffer.from(word.buffer, word.byteOffset, word.byteLength);

/** Whether a recovery returned all of `words`. Throws if it returned anything else. */
export function areAllFound(words, { codewords }) {
  for (const found of codewords)
    ok(
      words.some((word) => bytes(word).equals(bytes(found))),
      'a wrong codeword came back',
    );
  return codewords.length === words.length;
}
