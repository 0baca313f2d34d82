// The build for Node.js needs Buffer, and the core also runs in browsers.
import { CsvError, parse } from 'csv-parse/browser/esm/sync';
import { formatCount, plural } from '../base/text.js';
import { isMissing, readSymbol, wholeNumberIn } from './cells.js';
import type { RowShape, RowSink } from './clean-csv.js';
import { inputError, type Place, quoted } from './text-input.js';
import { CSV_HEADER } from './words.js';

/** Commas come late, as they are also decimal marks. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const SNIFFED_LINES = 100;

/** Which cells of a row matter. A `position` of -1 means a bare column of symbols, in order. */
interface Layout {
  readonly position: number;
  readonly symbol: number;
  readonly columns: number;
}

const columnsNamed = (cells: readonly string[], name: RegExp): number[] =>
  cells.flatMap((cell, column) => (name.test(cell) ? [column] : []));
const POSITION = /^(?:# *)?positions?$/i;
const SYMBOL = /^(?:# *)?symbols?$/i;
const isNumeric = (cell: string): boolean => /^(?:0x[\da-f]+|[+-]?\d[\d.,e+-]*)$/i.test(cell);
const isBareSymbol = (cell: string): boolean => isNumeric(cell) || /^[\da-f]{4,}$/i.test(cell);
const isPair = (cells: readonly string[]): boolean => cells.length > 1 && isNumeric(cells[0]) && isBareSymbol(cells[1]);

/** A spreadsheet's "#REF!" beside a symbol is a fault to report, not a comment. */
const isComment = (cells: readonly string[]): boolean =>
  cells[0].startsWith('#') && !isMissing(cells[0]) && !cells.some(isBareSymbol);

/** The delimiter that makes a header of one of the first lines, or else splits a number off one. */
function sniff(text: string): { delimiter: string; hasHeader: boolean } {
  const lines = text.split('\n', SNIFFED_LINES).map((line) => line.slice(0, 4096).replaceAll('"', '').trim());
  const splits = lines.flatMap((line) =>
    DELIMITERS.map((delimiter) => ({ delimiter, cells: line.split(delimiter).map((cell) => cell.trim()) })),
  );
  const header = splits.find(({ cells }) => [POSITION, SYMBOL].every((name) => columnsNamed(cells, name).length > 0));
  const { delimiter = ',' } = header ?? splits.find(({ cells }) => isPair(cells)) ?? {};
  return { delimiter, hasHeader: header !== undefined };
}

/** Tells titles, headers and data apart, row by row. */
class RowReader {
  private layout?: Layout;
  private isLayoutAssumed = false;
  private title?: { cells: readonly string[]; place: Place };
  private bareRows = 0;
  private readonly symbol: Uint16Array;

  constructor(
    private readonly shape: RowShape,
    private readonly sink: RowSink,
    private readonly hasHeader: boolean,
  ) {
    this.symbol = new Uint16Array(shape.width);
  }

  read(record: readonly string[], place: Required<Place>): void {
    const cells = record.slice(0, record.findLastIndex((cell) => cell !== '') + 1);
    if (cells.length === 0 || this.readHeader(cells, place) || isComment(cells)) return;
    if (!this.layout && !this.startsData(cells, record.length)) {
      this.title = { cells, place };
      return;
    }
    this.layout ??= this.assumeLayout(record.length);
    const { position, symbol, columns } = this.layout;
    if (cells.length > columns) {
      const rule = this.isLayoutAssumed
        ? `without the header "${CSV_HEADER}", a row must hold just those two`
        : `the header has ${plural(columns, 'column')}`;
      throw inputError(place, `this row has ${cells.length} cells, but ${rule}`, { cells: cells.length, columns });
    }
    const { length } = this.shape;
    const at = position < 0 ? this.bareRows++ : wholeNumberIn(cells[position] ?? '', 'position', length, place);
    if (isMissing(cells[symbol] ?? '')) return;
    readSymbol(cells[symbol], this.shape, this.symbol, place);
    if (at < length) this.sink(at, this.symbol, place.line);
  }

  finish(file: string): void {
    const { layout, title, bareRows, shape } = this;
    if (!layout && title) throw this.unknownHeader(title.cells, title.place);
    if (layout?.position === -1 && bareRows !== shape.length) {
      const rule = `with no "position" column there must be one row for each of the ${formatCount(shape.length)} positions, not ${formatCount(bareRows)}`;
      throw inputError({ file }, rule, { rows: bareRows, expected: shape.length });
    }
  }

  /** Rows may stand above the header, in a file that was shuffled whole. */
  private startsData(cells: readonly string[], columns: number): boolean {
    if (this.hasHeader) return isPair(cells);
    return columns === 1 ? isBareSymbol(cells[0]) : isNumeric(cells[0]);
  }

  private unknownHeader(cells: readonly string[], place: Place): Error {
    return inputError(place, `expected the header "${CSV_HEADER}" or a row of numbers, not ${quoted(cells.join(','))}`);
  }

  private readHeader(cells: readonly string[], place: Place): boolean {
    if (!cells.some((cell) => SYMBOL.test(cell))) return false;
    const [positions, symbols] = [columnsNamed(cells, POSITION), columnsNamed(cells, SYMBOL)];
    if (positions.length === 0 && cells.length > 1) return false;
    if (positions.length > 1 || symbols.length > 1) throw inputError(place, 'the header names a column twice');
    const layout = { position: positions[0] ?? -1, symbol: symbols[0], columns: cells.length };
    if (this.isLayoutAssumed && (layout.position !== this.layout?.position || layout.symbol !== this.layout.symbol)) {
      throw inputError(place, 'the rows above this header could be in either order; move it to the top');
    }
    this.layout = layout;
    this.isLayoutAssumed = false;
    return true;
  }

  private assumeLayout(columns: number): Layout {
    // Under a header of other names the columns may mean anything, and a garbled first row is no title.
    const { title } = this;
    if (title && !this.hasHeader && (columns === 1 || title.cells.length > 1 || /^\d/.test(title.cells[0])))
      throw this.unknownHeader(title.cells, title.place);
    this.isLayoutAssumed = true;
    return columns === 1 ? { position: -1, symbol: 0, columns: 1 } : { position: 0, symbol: 1, columns: 2 };
  }
}

/** Reads CSV as spreadsheets, R and pandas save it. `text` has LF line ends. */
export function readTolerantRows(text: string, file: string, shape: RowShape, sink: RowSink): void {
  const { delimiter, hasHeader } = sniff(text);
  const reader = new RowReader(shape, sink, hasHeader);
  let lastLine = 0;
  const onRecord = (record: string[], { lines }: { lines: number }): null => {
    const cells = record.map((cell) => cell.trim()).filter((cell) => cell !== '' || delimiter !== ' ');
    reader.read(cells, { file, line: lines });
    lastLine = lines;
    return null;
  };
  try {
    const leniency = { relax_column_count: true, relax_quotes: true, trim: delimiter !== ' ' && delimiter !== '\t' };
    // Given a string, that build would make a plain array of its bytes.
    parse(new TextEncoder().encode(text), { delimiter, record_delimiter: '\n', on_record: onRecord, ...leniency });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw inputError({ file, line: lastLine + 1 }, 'a quoted cell must end with a quote, and then the delimiter');
  }
  reader.finish(file);
}
