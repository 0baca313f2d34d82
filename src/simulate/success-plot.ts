import { formatCount, formatShare, plural } from '../base/text.js';
import { linePlot } from './plot.js';
import type { Simulation, SimulationPoint } from './simulation.js';

const AXIS_LABELS = { erased: 'Positions erased', missed: 'Symbols of each codeword missed' };

/** A point as the plot takes it, against one of its two shares. */
export const plotted = (point: SimulationPoint, along: 'erased' | 'missed' = 'erased') => ({
  x: point[along],
  y: point.successRate,
  low: point.low,
  high: point.high,
});

/**
 * The success rates with their intervals, as a stand-alone SVG document. The share with more values
 * runs along the axis, and the other gives a line each. The capacity bound is marked.
 */
export function plotSimulation(simulation: Simulation): Promise<string> {
  const { points, rate, length, words, losses, method } = simulation;
  const valuesOf = (kind: 'erased' | 'missed') => [...new Set(points.map((point) => point[kind]))];
  const isByMisses = valuesOf('missed').length > valuesOf('erased').length;
  const [along, across] = isByMisses ? (['missed', 'erased'] as const) : (['erased', 'missed'] as const);
  const lines = valuesOf(across);
  // No code recovers from less agreement than its rate. The least damaged line has the bound that holds for all.
  const capacity = Math.max(0, 1 - rate / Math.max(1 - lines[0], Number.EPSILON));
  return linePlot({
    title: `Recovery of ${plural(words, 'codeword')} at length ${formatCount(length)} and rate ${rate.toFixed(3)}`,
    subtitle: `Method: ${method}. Losses: ${losses}. ${plural(points[0].trials, 'trial')} a point, with 95% intervals.`,
    x: { label: AXIS_LABELS[along], percent: true },
    y: { label: 'Trials recovered exactly', percent: true, domain: [0, 1] },
    series: lines.map((share) => ({
      name: `${formatShare(share)} ${across}`,
      points: points.filter((point) => point[across] === share).map((point) => plotted(point, along)),
    })),
    markers: [{ x: capacity, label: `capacity ${formatShare(capacity)}` }],
  });
}
