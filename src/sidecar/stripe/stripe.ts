import { bytesOf } from '../../base/bytes.js';
import { Random } from '../../base/random.js';
import type { LaneWord, TwistedCode } from '../../engine/lanes.js';
import { type DoubtBuckets, SCRATCH_BYTES_PER_DOUBT, type StripeEngine } from '../../engine/stripe-engine.js';
import { randomGraph } from '../../graph/random.js';
import { reedSolomonCode } from '../../inner/inner-code.js';
import { type ErasurePlan, planErasures } from '../../tanner/erasure-plan.js';
import { TannerCode } from '../../tanner/tanner-code.js';
import { CHECKS, codewordBytes, dataCapacity, parityBytes, rowCount, type Shape } from '../format/shape.js';

const SEED = 1;
const PARITY_ORDER_STREAM = 3;
const TWIST_STREAM = 4;
/** Not a power of two, or the ends of all the buckets would compete for one set of the cache. */
const MAX_DOUBT_BYTES = 2 ** 26 + 2 ** 14;
/** Past this many, a set of erasures is all but certain to be too much for the parity. */
const MAX_INACTIVE = 1024;
/** A plan has rows for syndromes, corrections, their differences and the dense part: at most the parity each. */
const PLAN_ROWS_PER_PARITY_ROW = 4.25;
const TABLE_BYTES_PER_ROW = 20;

function sizesOf(shape: Shape) {
  const rows = rowCount(shape);
  const width = shape.blockBytes / 2;
  const planElements = Math.ceil(PLAN_ROWS_PER_PARITY_ROW * CHECKS * shape.vertices + 64) * width;
  return { rows, width, planElements, doubtsPerLane: Math.min(8 * rows, Math.floor(MAX_DOUBT_BYTES / 4 / width)) };
}

/** The Tanner code of a shape, and the row in which each of its edges is kept. */
export interface StripeCode extends TwistedCode {
  readonly tanner: TannerCode;
  readonly rowOfEdge: Uint32Array;
  readonly edgeOfRow: Uint32Array;
}

/**
 * Room for one codeword of bytes, in memory that the kernels work on in place: the data blocks in
 * order, then the parity blocks. It is reused from stripe to stripe.
 */
export class Stripe implements LaneWord {
  readonly word: Uint16Array;
  readonly bytes: Uint8Array;
  readonly data: Uint8Array;
  readonly parity: Uint8Array;
  readonly syndromes: Uint16Array;
  readonly trusted: Uint8Array;
  readonly corrected: Uint8Array;
  readonly buckets: DoubtBuckets;
  readonly twists: Uint16Array;
  private readonly planRows: Uint16Array;
  private builtCode?: StripeCode;

  /** The engine capacity that a stripe takes. Most of it is for doubts, and is touched only as they come. */
  static bytesFor(shape: Shape): number {
    const { rows, width, planElements, doubtsPerLane } = sizesOf(shape);
    const doubtBytes = doubtsPerLane * (4 * width + SCRATCH_BYTES_PER_DOUBT);
    return (
      codewordBytes(shape) + parityBytes(shape) + 2 * planElements + doubtBytes + TABLE_BYTES_PER_ROW * rows + 4096
    );
  }

  constructor(
    readonly engine: StripeEngine,
    readonly shape: Shape,
  ) {
    const { rows, width, planElements, doubtsPerLane } = sizesOf(shape);
    this.word = engine.allocateUint16(rows * width);
    this.bytes = bytesOf(this.word);
    this.data = this.bytes.subarray(0, dataCapacity(shape));
    this.parity = this.bytes.subarray(this.data.length);
    this.syndromes = engine.allocateUint16(parityBytes(shape) / 2);
    this.planRows = engine.allocateUint16(planElements);
    this.trusted = engine.allocate(rows);
    this.corrected = engine.allocate(rows);
    this.buckets = { doubts: engine.allocateUint32(doubtsPerLane * width), counts: engine.allocateUint32(width) };
    this.twists = engine.allocateUint16(rows);
    const random = new Random(SEED, TWIST_STREAM);
    for (let row = 0; row < rows; row++) this.twists[row] = random.below(width);
  }

  /** Built on first use: intact data needs no graph. */
  get code(): StripeCode {
    this.builtCode ??= this.buildCode();
    return this.builtCode;
  }

  /** Overwrites the parity with that of the data. */
  encode(): void {
    this.parity.fill(0);
    this.computeSyndromes();
    if (!this.tryPlan(this.code.tanner.encoder.plan)) throw new Error('the encoder left a vertex unsatisfied');
  }

  computeSyndromes(): void {
    this.engine.twistedSyndromes(this.syndromes, this.word, this.code);
  }

  /** Makes the word a codeword by changing only `rows`, if exactly one does. It needs the syndromes, and spends them. */
  tryErasing(rows: readonly number[]): boolean {
    if (rows.length >= CHECKS * this.shape.vertices) return false;
    const { tanner, edgeOfRow } = this.code;
    const edges = rows.map((row) => edgeOfRow[row]);
    const plan = planErasures(tanner.graph, tanner.inner, edges, { maxInactive: MAX_INACTIVE });
    return plan.unsolved.length === 0 && plan.free.length === 0 && this.tryPlan(plan);
  }

  /** Returns how many vertices the lane leaves unsatisfied. */
  decodeLane(lane: number): number {
    const { doubts, counts } = this.buckets;
    const start = (lane * doubts.length) / counts.length;
    return this.engine.decodeLane(this.code, this, lane, doubts.subarray(start, start + counts[lane]));
  }

  isSatisfied(vertex: number, lane: number): boolean {
    const { syndromes } = this;
    const width = this.shape.blockBytes / 2;
    const at = CHECKS * width * vertex + lane;
    return (syndromes[at] | syndromes[at + width] | syndromes[at + 2 * width] | syndromes[at + 3 * width]) === 0;
  }

  /** Runs a plan, and changes the word only if every vertex ends satisfied. */
  private tryPlan(plan: ErasurePlan): boolean {
    const { engine, code } = this;
    const rows = this.planRows.subarray(0, plan.rowCount * code.width);
    rows.set(this.syndromes);
    rows.fill(0, this.syndromes.length);
    engine.multiplyAdd(rows, code.width, plan.program);
    const left = bytesOf(rows).subarray(0, this.syndromes.byteLength);
    if (left[0] !== 0 || engine.countDifferent(left, left, 0, left.length - 1, 1) > 0) return false;
    for (let i = 0; i < plan.solved.length; i++) {
      engine.addToRow(this.word, code.rowOfEdge[plan.solved[i]], rows, plan.syndromeRows + i, code);
    }
    return true;
  }

  private buildCode(): StripeCode {
    const { engine, shape, twists } = this;
    const { vertices, degree } = shape;
    const width = shape.blockBytes / 2;
    const graph = randomGraph(vertices, degree, SEED);
    const tanner = new TannerCode(graph, reedSolomonCode(engine.field, degree, CHECKS), width);
    const edgeOfRow = edgesInRowOrder(tanner, this.data.length / shape.blockBytes);
    const rowOfEdge = new Uint32Array(edgeOfRow.length);
    const rowAt = engine.allocateUint32(2 * edgeOfRow.length);
    const rowEnds = engine.allocateUint32(2 * edgeOfRow.length);
    for (let row = 0; row < edgeOfRow.length; row++) {
      rowOfEdge[edgeOfRow[row]] = row;
      for (let side = 0; side < 2; side++) {
        const vertex = graph.ends[2 * edgeOfRow[row] + side];
        const slot = graph.slotOf[2 * edgeOfRow[row] + side];
        rowAt[slot] = row;
        rowEnds[2 * row + side] = (vertex << 16) | (slot - vertex * degree);
      }
    }
    return { tanner, degree, width, rowAt, rowEnds, twists, rowOfEdge, edgeOfRow };
  }
}

/**
 * The first message positions carry the data. All other edges follow in a seeded order: in the
 * encoder's order, losing the end of a sidecar would take all the parity of some vertices.
 */
function edgesInRowOrder(tanner: TannerCode, dataRows: number): Uint32Array {
  const edges = new Uint32Array(tanner.length);
  edges.set(tanner.messagePositions.subarray(0, dataRows));
  for (let edge = 0, nextData = 0, row = dataRows; edge < edges.length; edge++) {
    if (nextData < dataRows && edges[nextData] === edge) nextData++;
    else edges[row++] = edge;
  }
  new Random(SEED, PARITY_ORDER_STREAM).shuffle(edges.subarray(dataRows));
  return edges;
}
