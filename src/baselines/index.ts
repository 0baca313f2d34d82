export { FoldedReedSolomon, type FoldedReedSolomonStatistics } from './folded-reed-solomon.js';
export type { BaselineOptions } from './polynomial-code.js';
export { ReedSolomon, type ReedSolomonStatistics } from './reed-solomon.js';
