import type { Span } from '../../base/spans.js';
import type { StripeEngine } from '../../engine/stripe-engine.js';

/** Any hole of 512 bytes contains a whole cell. */
const CELL_BYTES = 256;
const MIN_CELL_BYTES = 32;
/** A pattern that is back this soon, for this long, was only interrupted. */
const INTERRUPTION_BYTES = 4;
const RESUMED_BYTES = 16;

function isInterrupted(engine: StripeEngine, bytes: Uint8Array, run: Span, period: number): boolean {
  const reach = INTERRUPTION_BYTES + RESUMED_BYTES;
  const lag = Math.ceil(reach / period) * period;
  const repeatsAt = (start: number) =>
    start >= 0 &&
    start + RESUMED_BYTES + lag <= bytes.length &&
    engine.countDifferent(bytes, bytes, start, start + RESUMED_BYTES, lag) === 0;
  const breaksAt = (at: number) => at >= 0 && at + period < bytes.length && bytes[at] !== bytes[at + period];
  return (
    (breaksAt(run.end - period) && repeatsAt(run.end + INTERRUPTION_BYTES - lag)) ||
    (breaksAt(run.start - 1) && repeatsAt(run.start - reach))
  );
}

/**
 * The runs of one byte or a short text within `suspect`: what rescue tools and drives put in place
 * of a sector. A run that noise merely interrupts is taken for real data.
 */
export function fillerSpans(engine: StripeEngine, bytes: Uint8Array, suspect: Span): Span[] {
  const cell = Math.min(CELL_BYTES, suspect.end - suspect.start);
  const runs: Span[] = [];
  if (cell < MIN_CELL_BYTES) return runs;
  for (let at = suspect.start; at + cell <= suspect.end; at += cell) {
    const period = engine.period(bytes, at, at + cell);
    if (period === 0) continue;
    let start = at;
    while (start > suspect.start && bytes[start - 1] === bytes[start - 1 + period]) start--;
    while (
      at + 2 * cell <= suspect.end &&
      engine.countDifferent(bytes, bytes, at + cell - period, at + 2 * cell - period, period) === 0
    )
      at += cell;
    let end = at + cell;
    while (end < suspect.end && bytes[end] === bytes[end - period]) end++;
    if (!isInterrupted(engine, bytes, { start, end }, period)) runs.push({ start, end });
  }
  return runs;
}

/** The cells where `bytes` is mostly one value and some rival has other data: a hole, even with noise on top. */
export function blankSpans(
  engine: StripeEngine,
  bytes: Uint8Array,
  rivals: readonly Uint8Array[],
  suspect: Span,
): Span[] {
  const blanks: Span[] = [];
  for (let start = suspect.start; start + 2 * CELL_BYTES <= suspect.end; start += 2 * CELL_BYTES) {
    const end = start + 2 * CELL_BYTES;
    const isBlank = (copy: Uint8Array) => engine.countDifferent(copy, copy, start, end - 1, 1) < CELL_BYTES / 2;
    const contradicts = (rival: Uint8Array) =>
      !isBlank(rival) && engine.countDifferent(bytes, rival, start, end) > CELL_BYTES;
    if (isBlank(bytes) && rivals.some(contradicts)) blanks.push({ start, end });
  }
  return blanks;
}
