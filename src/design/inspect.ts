import { requireInteger } from '../base/errors.js';
import { type Spectrum, spectrumOf } from '../graph/spectrum.js';
import { distanceBound, type MainTheoremBound, mainTheorem } from '../tanner/bounds.js';
import { type Distance, innerDistance } from '../tanner/inner-distance.js';
import { encoderLoad } from '../tanner/parity-edges.js';
import type { TannerCode } from '../tanner/tanner-code.js';
import type { FieldSpec } from './spec.js';

/** The dimension takes building the encoder; within these limits that is a matter of seconds. */
const EXACT_LIMITS = { length: 2 ** 21, rowOperations: 2 ** 24, encoderLoad: 5 / 8 };

/** What to work out about a code. */
export interface InspectOptions {
  /** The list size to test the main theorem for. Default 2. */
  readonly listSize?: number;
  /** Called now and then with an estimate of the share done, from 0 to 1. */
  readonly onProgress?: (share: number) => void;
}

/**
 * The main theorem on one code, with the inner code erased in all the positions that it can correct.
 * The figures take L at its least, so they are the mildest that the theorem can ask for.
 */
export interface MainTheoremReport extends Omit<MainTheoremBound, 'applies'> {
  /** The candidates at each listed position. */
  readonly listSize: number;
  /** Null where that depends on the inner code's true L or distance. */
  readonly applies: boolean | null;
  /** The inner code's output list size L lies between 2 to these powers. */
  readonly log2InnerListSize: { readonly atLeast: number; readonly atMost: number };
}

/** What every type of code reports. */
export interface CommonReport {
  /** The field, with its modulus if it has one. */
  readonly field: FieldSpec;
  /** Field elements in a symbol. */
  readonly width: number;
  /** The number of positions. */
  readonly length: number;
}

/** The parameters and guarantees of an expander code. Nothing here comes from trial decodes. */
export interface TannerReport extends CommonReport {
  /** Tells this from the other type of report. */
  readonly type: 'tanner';
  /** Symbols in a message: exact, or null past the size that docs/codes.md states. */
  readonly dimension: number | null;
  /** `dimension` over `length`, or null with it. */
  readonly rate: number | null;
  /** The graph's size and spectrum. */
  readonly graph: Spectrum & { readonly vertices: number; readonly degree: number };
  /** The inner code; `checks` counts independent ones. */
  readonly inner: { readonly length: number; readonly checks: number; readonly distance: Distance };
  /** Lower bounds: on the rate, on the distance, and on the erasures corrected wherever they fall. */
  readonly proved: { readonly rate: number; readonly distance: number; readonly erasures: number };
  /** Null if the inner code has no nonzero word. */
  readonly mainTheorem: MainTheoremReport | null;
}

function exactDimension(code: TannerCode): number | null {
  const { graph, inner } = code;
  const isAffordable =
    code.length <= EXACT_LIMITS.length &&
    graph.vertexCount * inner.checks ** 2 <= EXACT_LIMITS.rowOperations &&
    encoderLoad(graph, inner) <= EXACT_LIMITS.encoderLoad;
  return isAffordable ? code.dimension : null;
}

function testMainTheorem(
  code: TannerCode,
  spectrum: Spectrum,
  distance: Distance,
  listSize: number,
): MainTheoremReport {
  const { length, checks } = code.inner;
  const choices = Math.min(listSize, code.field.order ** code.width);
  // Any checks + 1 positions hold a nonzero word, so disjoint blocks of them vary freely; an information set fixes all.
  const exponents = { atLeast: Math.floor(length / (checks + 1)), atMost: length - checks };
  const given = (exponent: number, weight: number, lambda2: number) =>
    mainTheorem({
      listSize,
      innerDistance: weight / length,
      innerAgreement: 1 - (weight - 1) / length,
      innerListSize: choices ** exponent,
      lambda2,
    });
  const highest = Math.min(1, spectrum.lambda2 + spectrum.error);
  const isSure = given(exponents.atMost, distance.atLeast, highest).applies;
  const isPossible = given(exponents.atLeast, distance.exact ? distance.atLeast : checks + 1, spectrum.lambda2).applies;
  const bits = Math.log2(choices);
  return {
    listSize,
    ...given(exponents.atLeast, distance.atLeast, highest),
    applies: isSure || (isPossible ? null : false),
    log2InnerListSize: { atLeast: bits * exponents.atLeast, atMost: bits * exponents.atMost },
  };
}

/** A code's size, spectrum and proved guarantees. */
export function inspectCode(code: TannerCode, { listSize = 2, onProgress }: InspectOptions = {}): TannerReport {
  requireInteger('listSize', listSize, 1);
  const { type, field, width, length, graph, inner } = code;
  const size = { vertices: graph.vertexCount, degree: graph.degree };
  const spectrum = spectrumOf(graph, onProgress);
  const dimension = exactDimension(code);
  const distance = innerDistance(inner);
  const stall = distanceBound({ ...size, lambda2: Math.min(1, spectrum.lambda2 + spectrum.error) }, distance.atLeast);
  return {
    type,
    field: { order: field.order, modulus: field.modulus },
    width,
    length,
    dimension,
    rate: dimension === null ? null : dimension / length,
    graph: { ...size, ...spectrum },
    inner: { length: inner.length, checks: inner.checks, distance },
    proved: {
      rate: Math.max(0, 1 - (2 * inner.checks) / inner.length),
      distance: Math.min(stall, length),
      erasures: stall - 1,
    },
    mainTheorem: inner.checks < inner.length ? testMainTheorem(code, spectrum, distance, listSize) : null,
  };
}
