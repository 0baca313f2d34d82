import { addMultiple } from '../elimination.js';
import type { Field } from '../field.js';
import type { Engine, LocalChecks } from './engine.js';
import { type Program, partsOf } from './program.js';

/** The engine by definition, written to be read. It also serves the odd prime fields. */
export class ReferenceEngine implements Engine {
  constructor(readonly field: Field) {}

  allocate(bytes: number): Uint8Array {
    return new Uint8Array(bytes);
  }

  multiplyAdd(rows: Uint16Array, width: number, program: Program): void {
    for (const part of partsOf(program)) {
      for (let i = 0; i < part.length; i += 3)
        addMultiple(this.field, rows, part[i] * width, part[i + 2], rows, part[i + 1] * width, width);
    }
  }

  factor(matrix: Uint16Array, width: number): Int32Array {
    const { field } = this;
    const isPivot = new Uint8Array(matrix.length / width);
    return new Int32Array(width).map((_, column) => {
      const isOpen = (row: number) => !isPivot[row] && matrix[row * width + column] !== 0;
      const pivot = isPivot.findIndex((_, row) => isOpen(row));
      if (pivot < 0) return -1;
      isPivot[pivot] = 1;
      const from = pivot * width + column;
      const scale = field.negate(field.invert(matrix[from]));
      for (let row = pivot + 1; row < isPivot.length; row++) {
        if (!isOpen(row)) continue;
        const at = row * width + column;
        matrix[at] = field.multiply(scale, matrix[at]);
        addMultiple(field, matrix, at + 1, matrix[at], matrix, from + 1, width - column - 1);
      }
      return pivot;
    });
  }

  syndromes(syndromes: Uint16Array, symbols: Uint16Array, width: number, rowAt: Uint32Array, local: LocalChecks): void {
    const { length, checks, parityCheck } = local;
    syndromes.fill(0);
    for (let vertex = 0; vertex * length < rowAt.length; vertex++) {
      for (let position = 0; position < length; position++) {
        const symbol = rowAt[vertex * length + position] * width;
        for (let check = 0; check < checks; check++) {
          const factor = parityCheck[check * length + position];
          addMultiple(this.field, syndromes, (vertex * checks + check) * width, factor, symbols, symbol, width);
        }
      }
    }
  }
}
