export { type ErrorCode, ListrecError } from './base/errors.js';
export {
  type Copies,
  describeSidecar,
  type ProtectOptions,
  protect,
  type Repaired,
  repair,
  type SidecarDescription,
  verify,
} from './sidecar/in-memory.js';
export type { Strength } from './sidecar/strength.js';
export type { Verification } from './sidecar/verdict.js';
