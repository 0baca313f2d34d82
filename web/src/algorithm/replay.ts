import type { TraceEvent } from 'listrec/codes';
import type { Recording } from './job.js';

/** A search that thrashes has tens of thousands of steps, all alike. */
const MAX_STEPS = 1000;

export type Phase = 'input' | 'local' | 'spread' | 'stitch' | 'peel' | 'result';
export type EdgeState = 'listed' | 'erased' | 'classed' | 'decided' | 'peeled' | 'found';

/** What the decoder knows at one moment. */
export interface Scene {
  readonly edges: EdgeState[];
  /** The class of each edge, named by one of its edges. */
  readonly classOf: number[];
  /** The size of each vertex's local list. */
  readonly vertices: (number | 'bad' | 'unseen')[];
}

export type Happening = TraceEvent | { type: 'input' } | { type: 'end'; skipped: number };

export interface Step {
  readonly event: Happening;
  readonly phase: Phase;
  /** The vertex at work, if any. */
  readonly vertex?: number;
  /** The edges that the step is about. */
  readonly edges: number[];
  /** The state after it. */
  readonly scene: Scene;
}

const PHASES: Record<Happening['type'], Phase> = {
  input: 'input',
  'good-vertex': 'local',
  'bad-vertex': 'local',
  spread: 'spread',
  choice: 'stitch',
  conflict: 'stitch',
  peel: 'peel',
  correct: 'peel',
  codeword: 'result',
  end: 'result',
};

export const membersOf = ({ classOf }: Scene, id: number): number[] =>
  [...classOf.keys()].filter((edge) => classOf[edge] === id);

/** Plays the decoder's events, and keeps the scene after each. */
class Replay {
  readonly steps: Step[] = [];
  private scene: Scene;
  /** The scene before the choice at each depth, for when stitching takes that choice back. */
  private readonly forks: Scene[] = [];

  constructor(private readonly recording: Recording) {
    const { lists, vertices } = recording;
    this.scene = {
      edges: lists.map((list) => (list.length > 0 ? 'listed' : 'erased')),
      classOf: [...lists.keys()],
      vertices: vertices.map(() => 'unseen'),
    };
  }

  add(event: Happening, edges: number[]): void {
    const vertex = 'vertex' in event ? event.vertex : undefined;
    this.steps.push({ event, phase: PHASES[event.type], vertex, edges, scene: structuredClone(this.scene) });
  }

  play(index: number): void {
    const { events, vertices } = this.recording;
    const event = events[index];
    switch (event.type) {
      case 'good-vertex':
      case 'bad-vertex': {
        const state = event.type === 'good-vertex' ? event.size : 'bad';
        if (this.scene.vertices[event.vertex] === state) break;
        this.scene.vertices[event.vertex] = state;
        this.add(event, vertices[event.vertex].edges);
        break;
      }
      case 'spread':
        this.spread(event);
        break;
      case 'choice':
        this.forks[event.depth] ??= this.scene;
        this.forks.length = event.depth + 1;
        this.scene = structuredClone(this.forks[event.depth]);
        this.add(event, this.mark(membersOf(this.scene, event.class), 'decided'));
        break;
      case 'conflict':
        this.add(event, vertices[event.vertex].edges);
        break;
      case 'peel':
      case 'correct':
        if (events[index - 1]?.type !== event.type) this.beginPeeling(index);
        this.add(event, this.mark(event.positions, 'peeled'));
        break;
      case 'codeword': {
        const unpeeled = [...this.scene.edges.keys()].filter((edge) => this.scene.edges[edge] === 'erased');
        this.scene.edges.fill('found');
        this.add(event, unpeeled);
      }
    }
  }

  private mark(edges: number[], state: EdgeState): number[] {
    for (const edge of edges) this.scene.edges[edge] = state;
    return edges;
  }

  /** The edges that one vertex brings into one class make one step. */
  private spread(event: Extract<TraceEvent, { type: 'spread' }>): void {
    const { edges, classOf } = this.scene;
    classOf[event.position] = event.class;
    if (edges[event.class] !== 'decided') edges[event.class] = 'classed';
    edges[event.position] = edges[event.class];
    const last = this.steps[this.steps.length - 1];
    const continues = last.event.type === 'spread' && last.vertex === event.vertex && last.event.class === event.class;
    if (continues) this.steps.pop();
    this.add(event, [...(continues ? last.edges : []), event.position]);
  }

  /** The decoder peels only once it has settled every edge that it does not treat as erased. */
  private beginPeeling(first: number): void {
    const { events, lists } = this.recording;
    for (const [edge, list] of lists.entries()) this.scene.edges[edge] = list.length > 0 ? 'decided' : 'erased';
    for (let index = first, event = events[index]; event?.type === 'peel'; event = events[++index]) {
      this.mark(event.positions, 'erased');
    }
  }
}

export function stepsOf(recording: Recording): Step[] {
  const replay = new Replay(recording);
  replay.add({ type: 'input' }, []);
  let played = 0;
  while (played < recording.events.length && replay.steps.length < MAX_STEPS) replay.play(played++);
  replay.add({ type: 'end', skipped: recording.events.length - played }, []);
  return replay.steps;
}
