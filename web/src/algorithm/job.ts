import {
  buildCode,
  type Lists,
  ListsBuilder,
  listCover,
  recover,
  recoverInner,
  type TannerCode,
  type TraceEvent,
} from 'listrec/codes';
import { Dice } from '../work/dice.js';

const [VERTICES, DEGREE, CHECKS, FIELD_ORDER] = [24, 8, 3, 256];
/** Small enough that a hopeless search ends at once. */
const BUDGET = 2 ** 22;
const MAX_RESULTS = 8;
const MAX_LOCAL_ROWS = 4;

export interface Mixture {
  readonly words: number;
  readonly erasures: number;
  readonly seed: number;
  readonly method: 'paper' | 'auto';
}

/** A word, and the number of the mixed codeword that it is, or is part of; -1 if it fits the lists by chance. */
export interface Found {
  readonly symbols: number[];
  readonly origin: number;
}

/** A vertex and the input as it sees it. */
export interface Neighbourhood {
  readonly edges: number[];
  /** The first few inner codewords that fit, those of the mixed codewords first. */
  readonly rows: Found[];
  readonly fitting: number;
  /** Whether `fitting` counts them all. */
  readonly complete: boolean;
}

/** One run of the decoder, as plain data. */
export interface Recording {
  readonly mixture: Mixture;
  readonly code: {
    readonly degree: number;
    readonly checks: number;
    readonly order: number;
    readonly dimension: number;
  };
  readonly ends: Uint32Array;
  /** The candidates of each edge. */
  readonly lists: number[][];
  readonly vertices: Neighbourhood[];
  readonly events: TraceEvent[];
  /** In the order of the trace. */
  readonly found: Found[];
  /** Why the list may be incomplete. */
  readonly reason?: string;
}

const identify = (symbols: Iterable<number>, mixed: readonly Iterable<number>[]): Found => ({
  symbols: [...symbols],
  origin: mixed.findIndex((word) => String(word) === String(symbols)),
});

function neighbourhood(code: TannerCode, lists: Lists, mixed: Uint16Array[], vertex: number): Neighbourhood {
  const edges = [...code.graph.edgeAt.subarray(vertex * DEGREE, (vertex + 1) * DEGREE)];
  const local = new ListsBuilder(DEGREE);
  for (const [slot, edge] of edges.entries()) for (const symbol of lists.at(edge)) local.add(slot, symbol);
  const { codewords, complete } = recoverInner(code.inner, local.build());
  const parts = mixed.map((word) => edges.map((edge) => word[edge]));
  const strays = codewords.slice(0, MAX_LOCAL_ROWS + parts.length).map((word) => identify(word, parts));
  const rows = [...parts.map((symbols, origin) => ({ symbols, origin })), ...strays.filter(({ origin }) => origin < 0)];
  return { edges, rows: rows.slice(0, MAX_LOCAL_ROWS), fitting: codewords.length, complete };
}

/** Mixes random codewords of a small code, and records the decoder as it separates them. */
export function traceRecovery(mixture: Mixture): Recording {
  const { words, erasures, seed, method } = mixture;
  const code = buildCode({
    type: 'tanner',
    field: { order: FIELD_ORDER },
    graph: { type: 'random', vertices: VERTICES, degree: DEGREE, seed },
    inner: { type: 'reed-solomon', checks: CHECKS },
  });
  const mixed = Array.from({ length: words }, (_, word) => code.randomCodeword(seed * MAX_RESULTS + word));
  const lists = listCover(code, mixed, new Dice(seed).sample(erasures, code.length));
  const events: TraceEvent[] = [];
  const search = (maxResults: number, onTrace?: (event: TraceEvent) => void) =>
    recover(code, lists, { method, budget: BUDGET, maxResults, onTrace });
  const { codewords, reason } = search(MAX_RESULTS, (event) => events.push(event));
  // Answers come sorted. Stopping the same search after 1, 2, ... codewords tells the order of finding.
  const inOrder = new Map(codewords.flatMap((_, i) => search(i + 1).codewords).map((word) => [String(word), word]));
  return {
    mixture,
    code: { degree: DEGREE, checks: CHECKS, order: FIELD_ORDER, dimension: code.dimension },
    ends: code.graph.ends,
    lists: Array.from({ length: code.length }, (_, edge) => lists.at(edge).map(([symbol]) => symbol)),
    vertices: Array.from({ length: VERTICES }, (_, vertex) => neighbourhood(code, lists, mixed, vertex)),
    events,
    found: [...inOrder.values()].map((word) => identify(word, mixed)),
    reason,
  };
}
