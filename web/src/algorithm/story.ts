import { count, counted, listed } from '../page/text.js';
import type { Recording } from './job.js';
import { membersOf, type Step } from './replay.js';

/** A heading, then sentences. */
type Story = [title: string, ...text: string[]];

export const letterOf = (origin: number): string => String.fromCharCode(65 + origin);

function tellInput({ mixture: { words, erasures }, lists }: Recording): Story {
  const names = listed(Array.from({ length: words }, (_, word) => letterOf(word)));
  return [
    `${counted(words, 'codeword')}, ${counted(erasures, 'erasure')}`,
    words === 1
      ? 'Each edge lists its symbol in one random codeword, A.'
      : `Each edge lists its symbols in the random codewords ${names}, and does not say which is whose.`,
    erasures > 0 ? `Of the ${lists.length} edges, ${count(erasures)} lost even that.` : '',
    'The task is to find every codeword that fits the lists. Press Play, or Next.',
  ];
}

function tellGood({ mixture, code }: Recording, vertex: number, size: number): Story {
  const input = mixture.method === 'paper' ? 'the lists on its edges' : 'what is now known of its edges';
  return [
    `Vertex ${vertex} is good`,
    `Its ${code.degree} symbols must pass ${code.checks} checks. Given ${input}, that leaves ${counted(size, 'way')} to fill them in: its local list.`,
    size > mixture.words ? 'Some pass only by chance, which is likelier where erasures use up checks.' : '',
  ];
}

function tellBad({ mixture, code }: Recording, vertex: number, erased: number): Story {
  return [
    `Vertex ${vertex} is bad`,
    erased > code.checks
      ? `It has ${erased} erased edges and only ${code.checks} checks, so far too many local codewords fit.`
      : `With ${counted(erased, 'erased edge')}, its local list is too long, or too costly to find.`,
    mixture.method === 'paper' ? 'No class spreads through it.' : 'It waits until its neighbours have learnt more.',
  ];
}

function tellCodeword({ found }: Recording, number: number, unpeeled: number): Story {
  const { origin } = found[number - 1];
  return [
    origin < 0 ? 'Another codeword fits' : `Codeword ${letterOf(origin)} is back`,
    unpeeled > 0 ? `Peeling stalled, so elimination solved for the last ${counted(unpeeled, 'edge')}.` : '',
    'Every vertex passes its checks, and every symbol is on its list.',
    origin < 0 ? 'It was not in the mix, but it is a right answer all the same.' : '',
  ];
}

export function verdictOn({ mixture, found, reason }: Recording): Story {
  const back = found.filter(({ origin }) => origin >= 0).length;
  const others = found.length > back ? `, and ${counted(found.length - back, 'other')}` : '';
  const remedy = mixture.method === 'paper' ? ', or switch to the iterated method' : '';
  return [
    `Recovered ${back} of ${counted(mixture.words, 'codeword')}${others}`,
    reason === undefined
      ? 'The search has tried every choice, so the list is complete: no other codeword fits.'
      : `The list may be incomplete, and the decoder says why: ${reason}. Erase fewer edges${remedy}.`,
  ];
}

/** One step in plain words. */
export function tell(recording: Recording, { event, edges, scene }: Step): Story {
  switch (event.type) {
    case 'input':
      return tellInput(recording);
    case 'good-vertex':
      return tellGood(recording, event.vertex, event.size);
    case 'bad-vertex':
      return tellBad(recording, event.vertex, event.erased);
    case 'spread':
      return [
        `A class spreads through vertex ${event.vertex}`,
        `A class is a set of edges whose symbols decide one another. This vertex's local list ties ${counted(edges.length, 'more edge')} to it.`,
        `It now has ${membersOf(scene, event.class).length} edges, and just ${counted(event.choices, 'way')} to fill them all.`,
      ];
    case 'choice':
      return [
        `Stitching tries choice ${event.choice + 1} of ${event.choices}`,
        event.choice > 0 ? 'The decoder takes back its last choice for this class, and all that followed.' : '',
        `Picking one symbol settles a whole class: ${counted(edges.length, 'edge')}.`,
        event.depth > 0 ? `It must agree with the ${counted(event.depth, 'choice')} made for other classes.` : '',
      ];
    case 'conflict':
      return [`Vertex ${event.vertex} objects`, 'Its checks fail, so no codeword has the choices made so far.'];
    case 'peel':
    case 'correct':
      return [
        `Vertex ${event.vertex} peels ${counted(edges.length, 'edge')}`,
        `Its ${recording.code.checks} checks solve for up to ${recording.code.checks} unknown symbols, and each one solved helps the vertex at the other end.`,
        edges.some((edge) => recording.lists[edge].length > 0)
          ? 'Edges outside the large classes count as erased.'
          : '',
      ];
    case 'codeword':
      return tellCodeword(recording, event.count, edges.length);
    case 'end':
      return [
        ...verdictOn(recording),
        event.skipped > 0 ? `The trace has ${counted(event.skipped, 'more event')}, not shown.` : '',
      ];
  }
}

export function describeCode({ code: { degree, checks, order, dimension }, vertices, lists }: Recording): string {
  return (
    `The code: a random ${degree}-regular graph on ${vertices.length} vertices, with a [${degree}, ${degree - checks}] ` +
    `Reed-Solomon code over GF(${order}) at each. Length ${lists.length}, dimension ${dimension}. Symbols are in hex.`
  );
}
