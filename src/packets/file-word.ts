import type { Code } from '../ael/any-code.js';
import { SimdEngine } from '../engine/simd.js';
import { type ErasurePlan, planErasures } from '../tanner/erasure-plan.js';
import type { TannerCode } from '../tanner/tanner-code.js';
import { FRAME_BYTES, frameOf } from './framing.js';

/** Past this many, solving densely costs more than waiting for another packet. */
const MAX_INACTIVE = 512;

/** Whether the bytes of a framed file are the message of `code` as they stand. */
export const suitsFileWord = (code: Code): code is TannerCode => code.type === 'tanner' && code.field.order === 65_536;

/**
 * A word of an expander code, held in the engine's memory with its message first. The framed file
 * and the packets are then views of the same bytes, so each byte is copied once only.
 */
export class FileWord {
  /** The message: a frame, a file and padding. */
  readonly framed: Uint8Array;
  private readonly engine: SimdEngine;
  private readonly bytes: Uint8Array;
  private readonly rowOf: Uint32Array;

  constructor(private readonly code: TannerCode) {
    const { length, width, messagePositions, graph, inner } = code;
    this.rowOf = new Uint32Array(length).fill(length);
    for (let row = 0; row < messagePositions.length; row++) this.rowOf[messagePositions[row]] = row;
    for (let position = 0, row = messagePositions.length; position < length; position++) {
      if (this.rowOf[position] === length) this.rowOf[position] = row++;
    }
    // A plan has at most four rows for each check, and the engine stages it and the graph. Untouched room costs nothing.
    const planRows = 4 * graph.vertexCount * inner.checks + MAX_INACTIVE;
    const staging = 8 * length + 2 * inner.parityCheck.length + 2 ** 20;
    this.engine = new SimdEngine(code.field, 2 * width * (length + planRows) + staging);
    this.bytes = this.engine.allocate(2 * width * length);
    this.framed = this.bytes.subarray(0, 2 * width * messagePositions.length);
  }

  /** The bytes of a position, as a view. */
  packet(position: number): Uint8Array {
    const size = 2 * this.code.width;
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + this.rowOf[position] * size, size);
  }

  /** Makes this the codeword that carries a file. */
  encode(file: Uint8Array): this {
    this.framed.set(frameOf(this.code, file));
    this.framed.set(file, FRAME_BYTES);
    this.apply(this.code.encoder.plan);
    return this;
  }

  /** Fills in the erased positions. 'conflict' means that no codeword agrees with all the others. */
  fill(erased: readonly number[]): 'filled' | 'too-few' | 'conflict' {
    const plan = planErasures(this.code.graph, this.code.inner, erased, { maxInactive: MAX_INACTIVE });
    if (plan.unsolved.length > 0 || plan.free.length > 0) return 'too-few';
    return this.apply(plan) ? 'filled' : 'conflict';
  }

  /** Runs a plan in place, and returns whether the result is a codeword. */
  private apply(plan: ErasurePlan): boolean {
    const { engine, rowOf, bytes } = this;
    const { width, graph, inner } = this.code;
    const symbols = new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2);
    const rows = new Uint16Array(plan.rowCount * width);
    const syndromes = rows.subarray(0, plan.syndromeRows * width);
    engine.syndromes(
      syndromes,
      symbols,
      width,
      graph.edgeAt.map((edge) => rowOf[edge]),
      inner,
    );
    engine.multiplyAdd(rows, width, plan.program);
    for (const [i, edge] of plan.solved.entries()) {
      const [to, from] = [rowOf[edge] * width, (plan.syndromeRows + i) * width];
      for (let lane = 0; lane < width; lane++) symbols[to + lane] ^= rows[from + lane];
    }
    return isZero(syndromes);
  }
}

function isZero(elements: Uint16Array): boolean {
  for (let i = 0; i < elements.length; i++) if (elements[i] !== 0) return false;
  return true;
}
