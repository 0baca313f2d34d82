export const TANNER = {
  type: 'tanner',
  field: { order: 65_536 },
  width: 16,
  graph: { type: 'random', vertices: 64, degree: 16, seed: 1 },
  inner: { type: 'reed-solomon', checks: 3 },
};

/** The edges of K4 with a parity check at each vertex: its cycles, a binary [6, 3, 3] code. */
export const CYCLES = {
  type: 'tanner',
  field: { order: 2 },
  graph: { type: 'complete', vertices: 4 },
  inner: { type: 'matrix', parityCheck: [[1, 1, 1]] },
};

export const AEL = { type: 'ael', field: { order: 65_536 }, width: 4, length: 128, degree: 64, rate: 0.4, seed: 1 };

export const withoutTimes = (simulation) => ({
  ...simulation,
  points: simulation.points.map(({ meanSeconds: _, ...point }) => point),
});
