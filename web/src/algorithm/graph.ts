import { svg } from '../page/dom.js';
import type { Recording } from './job.js';
import type { Step } from './replay.js';

const RING_RADIUS = 252;
const LABEL_RADIUS = 287;
const VERTEX_RADIUS = 17;
const CLASS_COLOURS = 4;

/** The classes that spread, those that gain the most edges first. */
function classesByGrowth(steps: readonly Step[]): number[] {
  const gains = new Map<number, number>();
  for (const { event, edges } of steps) {
    if (event.type === 'spread') gains.set(event.class, (gains.get(event.class) ?? 0) + edges.length);
  }
  return [...gains].sort(([, a], [, b]) => b - a).map(([id]) => id);
}

/** The graph on a ring: vertices round it, edges as arcs across it. */
export class GraphDrawing {
  private readonly edges: SVGElement[];
  private readonly vertices: SVGElement[];
  /** A class keeps one colour throughout, by its place here. */
  private readonly ranking: number[];

  constructor(
    root: SVGElement,
    private readonly recording: Recording,
    steps: readonly Step[],
    onPick: (vertex: number) => void,
  ) {
    this.ranking = classesByGrowth(steps);
    const { ends, lists, vertices } = recording;
    this.edges = lists.map((_, edge) => svg('path', { d: this.arc(ends[2 * edge], ends[2 * edge + 1]) }));
    this.vertices = vertices.map((_, vertex) => {
      const transform = `translate(${this.place(vertex, RING_RADIUS)})`;
      const node = svg('g', { transform }, svg('circle', { r: VERTEX_RADIUS }), svg('text', {}));
      node.addEventListener('click', () => onPick(vertex));
      return node;
    });
    const labels = vertices.map((_, vertex) => {
      const [x, y] = this.place(vertex, LABEL_RADIUS);
      return svg('text', { x, y, class: 'label' }, String(vertex));
    });
    root.replaceChildren(...this.edges, ...this.vertices, ...labels);
  }

  show({ scene, event, edges, vertex: active }: Step, inspected: number): void {
    for (const [edge, path] of this.edges.entries()) {
      const colour = this.ranking.indexOf(scene.classOf[edge]) % CLASS_COLOURS;
      path.setAttribute('class', `edge ${scene.edges[edge]} colour-${colour}`);
      path.classList.toggle('unlisted', this.recording.lists[edge].length === 0);
      path.classList.toggle('active', active !== undefined && edges.includes(edge));
    }
    for (const [vertex, node] of this.vertices.entries()) {
      const state = scene.vertices[vertex];
      node.setAttribute('class', `vertex ${typeof state === 'number' ? 'good' : state}`);
      node.classList.toggle('active', vertex === active);
      node.classList.toggle('inspected', vertex === inspected);
      node.classList.toggle('conflict', vertex === active && event.type === 'conflict');
      node.children[1].textContent = typeof state === 'number' ? String(state) : { bad: '×', unseen: '' }[state];
    }
  }

  private place(vertex: number, radius: number): number[] {
    const angle = (2 * Math.PI * vertex) / this.recording.vertices.length;
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  }

  /** Short edges bow inwards, clear of the vertices between their ends. */
  private arc(from: number, to: number): string {
    const [start, end] = [from, to].map((vertex) => this.place(vertex, RING_RADIUS));
    const bend = start.map((coordinate, axis) => 0.33 * (coordinate + end[axis]));
    return `M${start}Q${bend} ${end}`;
  }
}
