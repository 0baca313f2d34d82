// The kernels that JavaScript calls. src/algebra/engine/kernels.ts declares each of them, and each has a plain
// twin: ReferenceEngine, or one in test/algebra/engine.
export { tabledSyndrome, tabulateMatrix } from './columns';
export { countDifferent, period } from './compare';
export { addConjugateProducts } from './conjugate-product';
export { crc32, crc32Units } from './crc';
export { addMissing, setBuckets } from './doubts';
export { factorColumns } from './factor';
export { expTable, logTable, tabulateNibbles } from './field';
export { addTwisted, addWindow, hornerSyndrome, setRowGaps } from './horner';
export { decodeLane } from './lane/decode';
export { setLaneCode, setLaneWord } from './lane/state';
export { addMatrixProduct } from './matrix-product';
export { runProgram } from './multiply';
export { rollCrc } from './roll';
export { addRows, matrixSyndrome } from './syndrome';
export { gatherRecords, tieRecords } from './vertex/records';
export { solveVertex } from './vertex/solve';
export { vote } from './vote';

/** The first address past the kernels' own tables. */
export function heapBase(): usize {
  return __heap_base;
}

export function copy(target: usize, source: usize, bytes: usize): void {
  memory.copy(target, source, bytes);
}
