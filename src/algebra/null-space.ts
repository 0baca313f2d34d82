import { engineFor } from './engine/choose.js';
import type { Field } from './field.js';
import { eliminate, replay } from './recorded-elimination.js';

/** A column that depends on earlier ones: it, plus these multiples of the independent columns, is zero. */
export interface Dependency {
  readonly column: number;
  /** One for each column: 1 at `column`, and 0 at every other dependent column. */
  readonly factors: Uint16Array;
}

/** A basis of the null space: the dependencies among columns of `height` elements, stored one after another. */
export function dependencies(field: Field, columns: Uint16Array, height: number, count: number): Dependency[] {
  const matrix = new Uint16Array(columns.length);
  for (let column = 0; column < count; column++) {
    for (let row = 0; row < height; row++) matrix[row * count + column] = columns[column * height + row];
  }
  const elimination = eliminate(field, matrix, count);
  const { pivotRows } = elimination;
  const dependent = [...pivotRows.keys()].filter((column) => pivotRows[column] < 0);
  const width = dependent.length;
  const reduced = new Uint16Array(height * width).map(
    (_, i) => columns[dependent[i % width] * height + Math.floor(i / width)],
  );
  engineFor(field).multiplyAdd(reduced, width, replay(elimination));
  return dependent.map((column, i) => {
    const factors = new Uint16Array(count);
    factors[column] = 1;
    for (let earlier = 0; earlier < column; earlier++) {
      const row = pivotRows[earlier];
      if (row < 0) continue;
      factors[earlier] = field.multiply(
        field.negate(reduced[row * width + i]),
        field.invert(matrix[row * count + earlier]),
      );
    }
    return { column, factors };
  });
}
