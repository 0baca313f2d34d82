export { parseSimulation, simulationCsv } from './saved.js';
export { simulate } from './simulate.js';
export { poolSimulations, type Simulation, type SimulationPoint } from './simulation.js';
export { plotSimulation } from './success-plot.js';
export type { SimulateOptions } from './sweep.js';
