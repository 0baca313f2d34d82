// A graph from a user's list of edges, with the checks that it is simple and regular.
import { requireArray } from '../../base/arguments.js';
import { ListrecError, requireInteger } from '../../base/errors.js';
import { plural } from '../../base/text.js';
import { countDegrees } from './degrees.js';
import { EdgeSet } from './edge-set.js';
import { Graph, requireEdgeCount } from './graph.js';

const refuseEdge = (edge: number, problem: string) =>
  new ListrecError('invalid-argument', `edge ${edge} ${problem}`, { edge });

function flatEnds(edges: readonly (readonly number[])[]): Uint32Array {
  const ends = new Uint32Array(2 * edges.length);
  for (const [edge, pair] of edges.entries()) {
    if (!Array.isArray(pair) || pair.length !== 2 || !pair.every((vertex) => Number.isInteger(vertex) && vertex >= 0)) {
      throw refuseEdge(edge, 'must be a pair [u, v] of vertex numbers, counted from 0');
    }
    const [u, v] = pair;
    if (u === v) throw refuseEdge(edge, `is a loop at vertex ${u}; the graph must be simple`);
    if (Math.max(u, v) >= ends.length) {
      const problem = `names vertex ${Math.max(u, v)}, which leaves some without edges; number the vertices from 0, with no gaps`;
      throw refuseEdge(edge, problem);
    }
    ends[2 * edge] = u;
    ends[2 * edge + 1] = v;
  }
  return ends;
}

function requireRegular(ends: Uint32Array, vertexCount: number): void {
  const { degrees, median } = countDegrees(ends, vertexCount);
  const unused = degrees.indexOf(0);
  if (unused >= 0) {
    const message = `the graph must be regular, but vertex ${unused} has no edges; number the vertices from 0, with no gaps`;
    throw new ListrecError('invalid-argument', message, { vertex: unused, degree: 0 });
  }
  const vertex = degrees.findIndex((degree) => degree !== median);
  if (vertex < 0) return;
  const message = `the graph must be regular, but vertex ${vertex} has ${plural(degrees[vertex], 'edge')} and vertex ${degrees.indexOf(median)} has ${median}`;
  const edge = ends.lastIndexOf(vertex) >> 1;
  throw new ListrecError('invalid-argument', message, { vertex, degree: degrees[vertex], expected: median, edge });
}

/**
 * The graph with these edges, in this order. It must be simple and regular, with vertices numbered from 0.
 *
 * @throws ListrecError that names the edge or the vertex at fault.
 * @example
 * edgeListGraph([[0, 1], [1, 2], [2, 0]]);
 */
export function edgeListGraph(edges: readonly (readonly number[])[]): Graph {
  requireEdgeCount(requireInteger('the number of edges', requireArray('the edges', edges).length, 1));
  const ends = flatEnds(edges);
  const vertexCount = ends.reduce((highest, vertex) => Math.max(highest, vertex)) + 1;
  const seen = new EdgeSet(vertexCount, edges.length);
  for (const [edge, [u, v]] of edges.entries()) {
    if (!seen.add(u, v)) throw refuseEdge(edge, `joins ${u} and ${v} again; list each edge once, in one direction`);
  }
  requireRegular(ends, vertexCount);
  return new Graph(ends, vertexCount);
}
