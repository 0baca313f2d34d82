export { setField } from './field';
export { runProgram } from './multiply';
export { hornerSyndrome, matrixSyndrome } from './syndrome';

/** The first address past the kernels' own tables. */
export function heapBase(): usize {
  return __heap_base;
}
