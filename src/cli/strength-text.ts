import { formatBytes, formatCount, plural } from '../base/text.js';
import type { Strength } from '../files/job/checks.js';

/** A kind of damage of which nothing can be promised is left out. */
export function describeStrength(survives: Strength): string[] {
  const { burstBytes, lostSectorBytes, scatteredBytes, scatteredBytesInTwoCopies } = survives;
  const claims = [
    [burstBytes, `${formatBytes(burstBytes)} lost or garbled in one stretch`],
    [lostSectorBytes, `${formatBytes(lostSectorBytes)} of sectors lost here and there`],
    [scatteredBytes, `${plural(scatteredBytes, 'wrong byte')} scattered over one copy`],
    [scatteredBytesInTwoCopies, `${formatCount(scatteredBytesInTwoCopies)} scattered over each of two copies`],
  ] as const;
  const lines = claims.filter(([bytes]) => bytes > 0).map(([, words]) => `  ${words}`);
  return lines.length > 0 ? ['It repairs any one of these, by a cautious estimate:', ...lines] : [];
}
