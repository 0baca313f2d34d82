// The build for Node.js needs Buffer, and the core also runs in browsers.
import { CsvError, parse } from 'csv-parse/browser/esm/sync';
import * as v from 'valibot';
import { JsonSource } from '../formats/json-source.js';
import { inputError, type Place, quoted, readText, type TextInput } from '../formats/text-input.js';
import { FORMAT, pointOf, poolSimulations, type Simulation, type Tally } from './simulation.js';
import { LOSSES, METHODS } from './sweep.js';

const MAX_FILE_BYTES = 2 ** 26;

const must = (what: string) => `must be ${what}`;
const between = (min: number, max: number, what: string) =>
  v.pipe(v.number(must(what)), v.minValue(min, must(what)), v.maxValue(max, must(what)));
const share = between(0, 1, 'a number from 0 to 1');
const amount = between(0, Number.MAX_SAFE_INTEGER, 'a number of at least 0');
const COUNT = 'a whole number in plain digits';
const count = v.pipe(between(0, Number.MAX_SAFE_INTEGER, COUNT), v.integer(must(COUNT)));
const oneOf = <const Choices extends readonly string[]>(choices: Choices) =>
  v.picklist(choices, must(choices.join(' or ')));
const RANGES_RULE = must('runs of trials from first to last, in CSV as in "0..99 200..299"');

const tallySchema = v.object({
  erased: share,
  missed: share,
  trials: count,
  successes: count,
  complete: count,
  meanListSize: amount,
  maxListSize: count,
  meanSeconds: amount,
});
const runSchema = v.object({
  code: v.pipe(v.string(), v.regex(/^[a-z]+-[\da-f]+$/, must('a type and a digest'))),
  length: count,
  rate: share,
  words: count,
  losses: oneOf(LOSSES),
  method: oneOf(METHODS),
  seed: count,
  trialRanges: v.pipe(
    v.array(v.strictTuple([count, count], RANGES_RULE), RANGES_RULE),
    v.check((ranges) => ranges.length > 0 && ranges.every(([first, last]) => first <= last), RANGES_RULE),
  ),
});
type Run = v.InferOutput<typeof runSchema>;

const RUN_COLUMNS = Object.keys(runSchema.entries) as (keyof Run)[];
const NEEDED_COLUMNS = [...Object.keys(tallySchema.entries), ...RUN_COLUMNS];

/** The figures as CSV. Each row repeats the settings, so that files can be joined and pooled. */
export function simulationCsv(simulation: Simulation): string {
  const { points, trialRanges } = simulation;
  const run = { ...simulation, trialRanges: trialRanges.map((range) => range.join('..')).join(' ') };
  const settings = RUN_COLUMNS.map((column) => run[column]);
  const header = [...Object.keys(points[0]), ...RUN_COLUMNS];
  const rows = points.map((point) => [...Object.values(point), ...settings]);
  return [header, ...rows].map((cells) => `${cells.join(',')}\n`).join('');
}

/** `placeOf` is asked only on failure, as finding a line of JSON means reading the file again. */
function checked<Schema extends v.GenericSchema>(schema: Schema, value: unknown, placeOf: () => Place) {
  const result = v.safeParse(schema, Object(value));
  if (result.success) return result.output;
  const [{ path, input, message }] = result.issues;
  const key = String(path?.[0].key);
  const rule = input === undefined ? 'is missing' : `${message}, not ${quoted(String(input))}`;
  throw inputError(placeOf(), `"${key}" ${rule}`, { key });
}

function checkedTally(value: unknown, { trialRanges }: Run, placeOf: () => Place): Tally {
  const tally = checked(tallySchema, value, placeOf);
  const expected = trialRanges.reduce((total, [first, last]) => total + last - first + 1, 0);
  const { trials, successes, complete } = tally;
  if (trials === expected && Math.max(successes, complete) <= trials) return tally;
  const rule = `${successes} successes and ${complete} complete lists in ${trials} trials do not fit the ${expected} trials of "trialRanges"`;
  throw inputError(placeOf(), rule, { successes, complete, trials, expected });
}

function assemble(run: Run, tallies: Tally[], place: Place): Simulation {
  const distinct = (keyOf: (tally: Tally) => unknown) => new Set(tallies.map(keyOf)).size;
  const expected = distinct(({ erased }) => erased) * distinct(({ missed }) => missed);
  if (
    expected === 0 ||
    tallies.length !== expected ||
    distinct(({ erased, missed }) => `${erased} ${missed}`) !== expected
  ) {
    throw inputError(place, 'a run must have exactly one point for each pair of an erased and a missed share');
  }
  const points = tallies.map(pointOf).sort((a, b) => a.missed - b.missed || a.erased - b.erased);
  return { format: FORMAT, ...run, points };
}

function fromJson(text: string, file: string): Simulation {
  const source = new JsonSource(text, file);
  const { format, points } = source.value as { format?: unknown; points?: unknown };
  if (format !== FORMAT && /^listrec-simulation\//.test(String(format))) {
    const rule = `this release reads ${FORMAT}, not ${quoted(String(format))}; a newer listrec may read it`;
    throw inputError({ file }, rule, { format: 'simulation', version: format }, 'unsupported-version');
  }
  if (format !== FORMAT || !Array.isArray(points)) {
    throw inputError({ file }, `saved results must have "format": "${FORMAT}" and a list of "points"`);
  }
  const run = checked(runSchema, source.value, () => ({ file }));
  const placeOfPoint = (i: number) => () => ({ file, line: source.lineOf(['points', i]) });
  const tallies = points.map((point, i) => checkedTally(point, run, placeOfPoint(i)));
  return assemble(run, tallies, { file });
}

function cellValue(column: string, cell: string | undefined): unknown {
  if (!cell) return undefined;
  if (column === 'trialRanges' && /^(\d+\.\.\d+\b *)+$/.test(cell)) {
    return cell.split(/ +/).map((range) => range.split('..').map(Number));
  }
  // In a count, a comma or a point before three digits may be a thousands separator, so it stays unread.
  const isCount = !['erased', 'missed', 'rate', 'meanListSize', 'meanSeconds'].includes(column);
  const pattern = isCount ? /^\d+([.,]0{1,2})?$/ : /^\d+([.,]\d+)?(e[+-]?\d+)?$/i;
  return pattern.test(cell) ? Number(cell.replace(',', '.')) : cell.toLowerCase();
}

function csvRows(text: string, file: string): { cells: string[]; line: number }[] {
  const delimiter = /erased[" ]*([,;\t|])|([,;\t|])[" ]*erased/i.exec(text)?.findLast(Boolean) ?? ',';
  const rows: { cells: string[]; line: number }[] = [];
  const onRecord = (record: string[], { lines }: { lines: number }): null => {
    rows.push({ cells: record.map((cell) => cell.trim()), line: lines });
    return null;
  };
  try {
    const leniency = { relax_column_count: true, relax_quotes: true, trim: delimiter !== '\t' };
    parse(text, { delimiter, on_record: onRecord, ...leniency });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw inputError({ file, line: (rows.at(-1)?.line ?? 0) + 1 }, 'a quoted cell is not closed');
  }
  // A comment has a space after its mark; a spreadsheet's #DIV/0! has none, and must not drop its row.
  return rows.filter(({ cells }) => cells.some(Boolean) && !/^#( |$)/.test(cells[0]));
}

function fromCsv(text: string, file: string): Simulation {
  const runs = new Map<string, { run: Run; tallies: Tally[]; line: number }>();
  let header: { columns: number[]; line: number } | undefined;
  for (const { cells, line } of csvRows(text, file)) {
    const names = cells.map((cell) => cell.toLowerCase().replace(/[ _]/g, ''));
    if (names.includes('erased') && names.includes('successes')) {
      header = { columns: NEEDED_COLUMNS.map((column) => names.indexOf(column.toLowerCase())), line };
      const absent = NEEDED_COLUMNS[header.columns.indexOf(-1)];
      if (absent) throw inputError({ file, line }, `the column "${absent}" is missing`, { key: absent });
    } else if (header) {
      const { columns } = header;
      const row = Object.fromEntries(NEEDED_COLUMNS.map((column, i) => [column, cellValue(column, cells[columns[i]])]));
      const run = checked(runSchema, row, () => ({ file, line }));
      const key = JSON.stringify([header.line, run]);
      const entry = runs.get(key) ?? { run, tallies: [], line };
      entry.tallies.push(checkedTally(row, run, () => ({ file, line })));
      runs.set(key, entry);
    }
  }
  if (runs.size === 0) throw inputError({ file }, 'it has no results: expected what simulate prints, header included');
  const parts = [...runs.values()];
  return poolSimulations(
    parts.map(({ run, tallies, line }) => assemble(run, tallies, { file, line })),
    parts.map(({ line }) => `${file} from line ${line}`),
  );
}

/** Reads saved results, in CSV or JSON. Runs that were joined into one CSV file are pooled. */
export function parseSimulation(input: TextInput, fileName = 'the results'): Simulation {
  const text = readText(input, fileName, MAX_FILE_BYTES, 'saved results');
  return /^[ \t]*\{/m.test(text) ? fromJson(text, fileName) : fromCsv(text, fileName);
}
