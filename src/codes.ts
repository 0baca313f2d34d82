export { AelCode } from './ael/ael-code.js';
export { type Code, recover } from './ael/any-code.js';
export type { AelStatistics } from './ael/recover.js';
export type { AelParameters } from './ael/shape.js';
export { type ErrorCode, ListrecError } from './base/errors.js';
export { buildCode } from './design/build.js';
export { type Design, type DesignGoal, designCode } from './design/design.js';
export {
  type AelReport,
  type InspectOptions,
  inspectCode,
  type MainTheoremReport,
  type TannerReport,
} from './design/inspect.js';
export type { AelSpec, CodeSpec, FieldSpec, GraphSpec, InnerSpec, TannerSpec } from './design/spec.js';
export type { DesignOptions, Measurement } from './design/trial.js';
export { Field } from './field/field.js';
export { parseCodeFile } from './formats/code-file.js';
export { type ExportFormat, exportCode, formatCodeFile } from './formats/export.js';
export { type NamedInput, parseLists, parseMessage } from './formats/lists-file.js';
export { wordCsv } from './formats/words.js';
export { completeGraph } from './graph/complete.js';
export { edgeListGraph } from './graph/edge-list.js';
export type { Graph } from './graph/graph.js';
export { lpsGraph } from './graph/lps.js';
export { randomGraph } from './graph/random.js';
export { type Spectrum, spectrumOf } from './graph/spectrum.js';
export { type InnerCode, matrixCode, randomLinearCode, reedSolomonCode } from './inner/inner-code.js';
export { encodeFile, filesOf } from './packets/framing.js';
export {
  type Answer,
  type ChoiceGroup,
  decodeErasures,
  type Lists,
  ListsBuilder,
  listCover,
  partialAssignments,
  type RecoverOptions,
  type Recovery,
  recoverInner,
  type TannerStatistics,
  type TraceEvent,
} from './recovery/index.js';
export {
  capacityTheorem,
  distanceBound,
  type MainTheoremBound,
  type MainTheoremInput,
  mainTheorem,
  randomLinearRate,
} from './tanner/bounds.js';
export type { Distance } from './tanner/inner-distance.js';
export { TannerCode } from './tanner/tanner-code.js';
