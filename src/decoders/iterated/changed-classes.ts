import type { Graph } from '../../codes/graph/graph.js';
import type { Classes } from './classes.js';

/** Collects the positions that have changed, so that the vertices at their ends can be visited again. */
export class ChangedPositions {
  protected readonly edges: Uint32Array;
  private readonly vertices: Uint32Array;
  /** Once the positions outgrow `edges`, it is cheaper to visit every vertex than to list them. */
  protected count = 0;

  constructor(private readonly graph: Graph) {
    this.edges = new Uint32Array(graph.vertexCount + graph.degree);
    this.vertices = new Uint32Array(2 * this.edges.length);
  }

  addPosition(position: number): void {
    if (this.count < this.edges.length) this.edges[this.count] = position;
    this.count++;
  }

  addPositionsAt(vertex: number): void {
    const { degree, edgeAt } = this.graph;
    if (this.count + degree <= this.edges.length)
      this.edges.set(edgeAt.subarray(vertex * degree, (vertex + 1) * degree), this.count);
    this.count += degree;
  }

  /** The vertices that the changes since the last call may concern, with repeats. The next call overwrites them. */
  takeVertices(): Uint32Array {
    const { edges, vertices, count } = this;
    const { ends, vertexCount } = this.graph;
    this.count = 0;
    if (count > edges.length) {
      for (let vertex = 0; vertex < vertexCount; vertex++) vertices[vertex] = vertex;
      return vertices.subarray(0, vertexCount);
    }
    for (let end = 0; end < 2 * count; end++) vertices[end] = ends[2 * edges[end >> 1] + (end & 1)];
    return vertices.subarray(0, 2 * count);
  }
}

/** The same for whole classes. */
export class ChangedClasses extends ChangedPositions {
  constructor(
    graph: Graph,
    private readonly classes: Classes,
  ) {
    super(graph);
  }

  add(id: number): void {
    const { classes, edges } = this;
    const first = this.count;
    this.count += classes.size(id);
    if (this.count > edges.length) return;
    for (let i = first, edge = id; i < this.count; i++, edge = classes.next(edge)) edges[i] = edge;
  }
}
