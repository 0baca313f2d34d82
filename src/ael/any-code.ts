import type { Lists } from '../recovery/lists.js';
import { recoverTanner } from '../recovery/recover.js';
import type { RecoverOptions, Recovery } from '../recovery/result.js';
import type { TannerStatistics } from '../recovery/trace.js';
import type { TannerCode } from '../tanner/tanner-code.js';
import type { AelCode } from './ael-code.js';
import { type AelStatistics, recoverAel } from './recover.js';

/** A code of either type; its `type` says which. */
export type Code = TannerCode | AelCode;

/** Field elements in each of the `dimension` symbols of a message. */
export const messageWidth = (code: Code): number => (code.type === 'ael' ? code.messageWidth : code.width);

/** What the decoder of that type of code reports. */
export type StatisticsOf<C extends Code> = C extends AelCode ? AelStatistics : TannerStatistics;

/** List recovery: the codewords that have, at each position with a list, one of its symbols. */
export function recover<C extends Code>(
  code: C,
  lists: Lists,
  options: RecoverOptions = {},
): Recovery<StatisticsOf<C>> {
  const recovery = code.type === 'ael' ? recoverAel(code, lists, options) : recoverTanner(code, lists, options);
  return recovery as Recovery<StatisticsOf<C>>;
}
