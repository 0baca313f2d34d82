import { tableBytes, type VertexBlock } from './vertex-block.js';
import type { WasmInstance } from './wasm.js';

/** The size of a table. No vertex is solved that needs more than `scratchBytes`. */
export interface RecordShape {
  readonly count: number;
  /** The most symbols in a record. */
  readonly longest: number;
  readonly scratchBytes: number;
}

/** Where the parts of a table's memory begin, and where it ends. Each is whole vectors. */
export function layOutRecords({ local, width }: VertexBlock, { count, longest, scratchBytes }: RecordShape) {
  let end = 0;
  const take = (bytes: number) => {
    const start = end;
    end += 16 * Math.ceil(bytes / 16);
    return start;
  };
  const recordBytes = 2 + 2 * longest * width;
  return {
    tables: take(tableBytes(local, local.length)),
    counts: take(12),
    edges: take(4 * local.length),
    block: take(local.length * recordBytes + 2 * width),
    answer: take(longest * (4 * local.length + 2 * local.checks * width)),
    records: take(count * recordBytes),
    scratch: take(scratchBytes),
    end,
  };
}

/**
 * A record for each position, in the kernels' memory, so that they gather a vertex, solve it and write back its answer
 * themselves. A record is the size of a list and its symbols, or else `TIED` and the symbol under each choice.
 */
export class RecordTable {
  /** The elements in a record. */
  readonly stride: number;
  /** How many records `tie` has given a symbol that depends on the choice. */
  varying = 0;
  private readonly at: ReturnType<typeof layOutRecords>;
  private words: Uint32Array = new Uint32Array(0);

  /** `block` holds the choices, and the measures of the vertex last gathered. The memory must begin with the tables. */
  constructor(
    private readonly wasm: WasmInstance,
    private readonly address: number,
    private readonly modulus: number,
    private readonly block: VertexBlock,
    private readonly shape: RecordShape,
  ) {
    this.stride = 1 + shape.longest * block.width;
    this.at = layOutRecords(block, shape);
  }

  /** A view that lasts until the engine is next used for anything else. */
  get records(): Uint16Array {
    return new Uint16Array(this.wasm.buffer, this.address + this.at.records, this.shape.count * this.stride);
  }

  /** Takes in the vertex whose positions are in `edgeAt` from `first` on, and measures it. */
  gather(edgeAt: Uint32Array, first: number): void {
    const { address, at, block } = this;
    const degree = block.local.length;
    // The memory may have grown, which empties its views.
    if (this.words.length === 0) this.words = new Uint32Array(this.wasm.buffer, address, at.block / 4);
    const { words } = this;
    words.set(edgeAt.subarray(first, first + degree), at.edges / 4);
    this.wasm.kernels.gatherRecords(
      address + at.block,
      address + at.counts,
      address + at.edges,
      degree,
      address + at.records,
      2 * this.stride,
      block.choices,
      2 * block.width,
    );
    block.symbolCount = words[at.counts / 4];
    block.erasedCount = words[at.counts / 4 + 1];
    block.unknowns = words[at.counts / 4 + 2];
  }

  /** As `SimdEngine.solveVertex`, for the vertex last gathered. */
  solveVertex(): number {
    const { address, at } = this;
    const { local, width, choices, symbolCount } = this.block;
    return this.wasm.kernels.solveVertex(
      address + at.answer,
      address + at.block,
      symbolCount,
      choices,
      width,
      address + at.tables,
      local.length,
      local.checks,
      this.modulus,
      address + at.scratch,
    );
  }

  /** Once that vertex is solved, ties all its records to the choices. */
  tie(): void {
    const { address, at, block } = this;
    this.varying += this.wasm.kernels.tieRecords(
      address + at.answer,
      address + at.block,
      address + at.edges,
      block.local.length,
      address + at.records,
      2 * this.stride,
      block.choices,
      2 * block.width,
    );
  }
}
