import type { Code } from '../ael/any-code.js';
import { ListrecError } from '../base/errors.js';
import { type Lists, type RecoverOptions, recoverTanner } from '../recovery/index.js';

export function recover(code: Code, lists: Lists, options?: RecoverOptions) {
  if (code.type === 'ael') throw new ListrecError('invalid-argument', 'an ael code cannot be recovered yet');
  return recoverTanner(code, lists, options);
}
