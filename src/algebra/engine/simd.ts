import type { Field } from '../field.js';
import type { Engine, LocalChecks } from './engine.js';
import { type Program, partsOf } from './program.js';
import { layOutRecords, type RecordShape, RecordTable } from './record-table.js';
import { columnBytes, tableBytes, type VertexBlock } from './vertex-block.js';
import { WasmInstance } from './wasm.js';

/** The modulus that the Horner kernel is written for. */
export const HORNER_MODULUS = 0x1002d;
export const HORNER_CHECKS = 4;
/** The kernels that multiply rows take this many elements at a step. */
const VECTOR_WIDTH = 16;
/** Larger tables would not stay in the cache. */
const MAX_TABLE_BYTES = 2 ** 20;
/** What one call of `factorColumns` takes. */
const TILE_COLUMNS = 64;
const PROGRAM_WORDS_PER_CALL = 3 * 4096;

/** The engine for fields of characteristic 2, on WebAssembly SIMD. */
export class SimdEngine implements Engine {
  protected readonly wasm: WasmInstance;
  /** Every field of characteristic 2 has one. */
  private readonly modulus: number;

  constructor(
    readonly field: Field,
    capacityBytes = 0,
  ) {
    this.modulus = field.modulus as number;
    this.wasm = new WasmInstance(capacityBytes);
    const { kernels, buffer } = this.wasm;
    new Uint16Array(buffer, kernels.expTable()).set(field.exp);
    new Uint16Array(buffer, kernels.logTable()).set(field.log);
    kernels.tabulateNibbles();
  }

  allocate(bytes: number): Uint8Array {
    return this.wasm.allocate(bytes);
  }

  multiplyAdd(rows: Uint16Array, width: number, program: Program): void {
    const { wasm } = this;
    wasm.run([rows], [], (rowsAt) => {
      for (const part of partsOf(program)) {
        for (let start = 0; start < part.length; start += PROGRAM_WORDS_PER_CALL) {
          const words = part.subarray(start, start + PROGRAM_WORDS_PER_CALL);
          wasm.run([], [words], (wordsAt) => wasm.kernels.runProgram(rowsAt, 2 * width, wordsAt, words.length / 3));
        }
      }
    });
  }

  factor(matrix: Uint16Array, width: number): Int32Array {
    const { wasm, modulus } = this;
    const height = matrix.length / width;
    const pivotRows = new Int32Array(width);
    const factorBytes = 2 * height * TILE_COLUMNS * Math.ceil(width / TILE_COLUMNS);
    const tileBytes = 2 * height * TILE_COLUMNS;
    const { factorColumns } = wasm.kernels;
    wasm.run([matrix, pivotRows], [], (matrixAt, pivotsAt) =>
      wasm.withZeros(tileBytes + factorBytes + height, (tileAt) => {
        const [factorsAt, isPivotAt] = [tileAt + tileBytes, tileAt + tileBytes + factorBytes];
        for (let first = 0; first < width; first += TILE_COLUMNS) {
          const count = Math.min(TILE_COLUMNS, width - first);
          factorColumns(matrixAt, height, width, first, count, pivotsAt, factorsAt, isPivotAt, tileAt, modulus);
        }
      }),
    );
    return pivotRows;
  }

  syndromes(syndromes: Uint16Array, symbols: Uint16Array, width: number, rowAt: Uint32Array, local: LocalChecks): void {
    const { length, checks, parityCheck } = local;
    const { wasm } = this;
    const { hornerSyndrome, matrixSyndrome, tabledSyndrome } = wasm.kernels;
    const byHorner = this.suitsHorner(local);
    const byTables = !byHorner && width < VECTOR_WIDTH && tableBytes(local, length) <= MAX_TABLE_BYTES;
    if (byHorner) syndromes.fill(0);
    wasm.run([syndromes], [symbols, rowAt, parityCheck], (syndromesAt, symbolsAt, rowsAt, matrixAt) =>
      wasm.withScratch(byTables ? tableBytes(local, length) + columnBytes(local) : 0, (tablesAt) => {
        if (byTables) this.tabulate(tablesAt, local);
        const columnAt = tablesAt + tableBytes(local, length);
        for (let vertex = 0; vertex * length < rowAt.length; vertex++) {
          const target = syndromesAt + 2 * width * checks * vertex;
          const rows = rowsAt + 4 * length * vertex;
          if (byHorner) hornerSyndrome(target, symbolsAt, 2 * width, rows, length, symbols.length / width, 0);
          else if (byTables) tabledSyndrome(target, symbolsAt, 2 * width, rows, length, tablesAt, checks, columnAt);
          else matrixSyndrome(target, symbolsAt, 2 * width, rows, length, matrixAt, checks);
        }
      }),
    );
  }

  /** Local list recovery by elimination alone. If the result is `SOLVED`, the block holds the answer. */
  solveVertex(block: VertexBlock): number {
    const { local, width, choices, symbolCount, sizes, symbols, picks, erasures } = block;
    const { length, checks } = local;
    const answerOffset = tableBytes(local, length);
    const blockOffset = answerOffset + picks.byteLength + erasures.byteLength;
    const scratchOffset = 16 * Math.ceil((blockOffset + sizes.byteLength + symbols.byteLength + 2 * width) / 16);
    const { address, halves, words } = this.wasm.borrow(local, scratchOffset + block.scratchBytes, (tablesAt) =>
      this.tabulate(tablesAt, local),
    );
    const answerAt = address + answerOffset;
    const blockAt = address + blockOffset;
    halves.set(sizes, blockAt / 2);
    halves.set(symbols.subarray(0, symbolCount * width), blockAt / 2 + length);
    const { solveVertex } = this.wasm.kernels;
    const { modulus } = this;
    const scratchAt = address + scratchOffset;
    const outcome = solveVertex(
      answerAt,
      blockAt,
      symbolCount,
      choices,
      width,
      address,
      length,
      checks,
      modulus,
      scratchAt,
    );
    const erasuresAt = answerAt + 4 * choices * length;
    picks.set(words.subarray(answerAt / 4, erasuresAt / 4));
    erasures.set(halves.subarray(erasuresAt / 2, erasuresAt / 2 + erasures.length));
    return outcome;
  }

  /** Lends `use` a table whose records are not cleared. */
  withRecords<Result>(block: VertexBlock, shape: RecordShape, use: (table: RecordTable) => Result): Result {
    return this.wasm.withScratch(layOutRecords(block, shape).end, (address) => {
      this.tabulate(address, block.local);
      return use(new RecordTable(this.wasm, address, this.modulus, block, shape));
    });
  }

  private tabulate(tablesAt: number, local: LocalChecks): void {
    const { wasm, modulus } = this;
    wasm.run([], [local.parityCheck], (matrixAt) =>
      wasm.withScratch(columnBytes(local), (columnAt) =>
        wasm.kernels.tabulateMatrix(tablesAt, matrixAt, local.length, local.checks, modulus, columnAt),
      ),
    );
  }

  private suitsHorner({ length, checks, parityCheck }: LocalChecks): boolean {
    const { modulus, exp } = this.field;
    if (modulus !== HORNER_MODULUS || checks !== HORNER_CHECKS) return false;
    return parityCheck.every((entry, i) => entry === exp[Math.floor(i / length) * (i % length)]);
  }
}
