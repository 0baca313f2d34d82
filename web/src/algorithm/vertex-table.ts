import { type Content, html } from '../page/dom.js';
import { count, counted } from '../page/text.js';
import type { Recording } from './job.js';
import { letterOf } from './story.js';

const hex = (symbol: number): string => symbol.toString(16).padStart(2, '0');

function row(className: string, heading: string, cells: Content[]): HTMLElement {
  const data = cells.map((cell) => html('td', {}, cell));
  return html('tr', { className }, html('th', { scope: 'row' }, heading), ...data);
}

/** The input at one vertex: the list on each edge, and the inner codewords that fit those lists. */
export function vertexTable({ vertices, lists, ends }: Recording, vertex: number): HTMLElement {
  const { edges, rows, fitting, complete } = vertices[vertex];
  const neighbours = edges.map((edge) => String(ends[2 * edge] + ends[2 * edge + 1] - vertex));
  const candidates = edges.map((edge) => lists[edge].map(hex).join('\n') || '?');
  const total = complete ? counted(fitting, 'local codeword') : `More than ${count(fitting)} local codewords`;
  const caption = `${total} ${fitting === 1 ? 'fits' : 'fit'} the lists at vertex ${vertex} as first given. The decoder never sees their labels.`;
  const codewords = rows.map(({ symbols, origin }) =>
    row(
      origin < 0 ? 'stray' : 'mixed',
      origin < 0 ? 'chance' : `from ${letterOf(origin)}`,
      symbols.map((symbol, slot) => html(lists[edges[slot]].length > 0 ? 'span' : 'i', {}, hex(symbol))),
    ),
  );
  const head = html('thead', {}, row('neighbours', 'edge to', neighbours), row('lists', 'list', candidates));
  return html('table', {}, html('caption', {}, caption), head, html('tbody', {}, ...codewords));
}
