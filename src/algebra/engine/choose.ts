import type { Field } from '../field.js';
import type { Engine } from './engine.js';
import { ReferenceEngine } from './reference.js';
import { SimdEngine } from './simd.js';

// An engine holds its field's tables and scratch memory, and no call can tell what an earlier one did. It is held
// weakly, because WebAssembly memory never shrinks after a large call.
const engines = new WeakMap<Field, WeakRef<Engine>>();

/** The fastest engine for a field, for one owner, who may `allocate` that much. */
export const newEngine = (field: Field, capacityBytes = 0): Engine =>
  field.characteristic === 2 ? new SimdEngine(field, capacityBytes) : new ReferenceEngine(field);

/** The same, but shared, so callers bring their own arrays and do not `allocate`. */
export function engineFor(field: Field): Engine {
  const known = engines.get(field)?.deref();
  if (known) return known;
  const engine = newEngine(field);
  engines.set(field, new WeakRef(engine));
  return engine;
}
