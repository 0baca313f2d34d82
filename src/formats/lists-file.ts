// Reads lists and messages: by the fast reader if the file is as `encode` prints it, and else by the tolerant one.

import { requireIterable, requireObject } from '../base/arguments.js';
import { type ListrecError, requireInteger } from '../base/errors.js';
import { formatCount } from '../base/text.js';
import { type Code, requireWordShape } from '../codes/code.js';
import { Lists, ListsBuilder, MAX_WEIGHT } from '../decoders/lists.js';
import { decimalIn } from './cells.js';
import { type RowShape, type RowSink, readCleanRows } from './clean-lists.js';
import { inputError, quoted, readText, requireTextInput, type TextInput } from './text-input.js';
import { readTolerantRows } from './tolerant-lists.js';
import { hexDigits } from './words.js';

/** The tolerant reader holds the file as one string. Clean CSV has no such limit. */
const MAX_TOLERANT_BYTES = 2 ** 28;

const UNNAMED = 'the file';

/** A file's contents, and the name that errors give it. */
export interface NamedInput {
  readonly name: string;
  readonly contents: TextInput;
}

function bytesIn(file: NamedInput): Uint8Array {
  const { name = UNNAMED, contents } = requireObject('a file, as { name, contents },', file);
  requireTextInput(contents, name);
  return typeof contents === 'string' ? new TextEncoder().encode(contents) : contents;
}

/** Passes each symbol to `sink`: twice, if the fast reader gives up after it. */
function readSymbols(
  { name = UNNAMED, contents }: NamedInput,
  bytes: Uint8Array,
  shape: RowShape,
  sink: RowSink,
): void {
  if (readCleanRows(bytes, shape, sink)) return;
  const text = readText(contents, name, MAX_TOLERANT_BYTES, 'CSV in any form but the one that encode prints');
  readTolerantRows(text, name, shape, sink);
}

/**
 * The lists in some CSV files, pooled. A position with no symbol in any of them is erased. A column `weight` gives the
 * weights; a fault in it is thrown by the search that uses them, which is `recover` with `errors`.
 *
 * @throws ListrecError with the file and the line of a row that cannot be read.
 * @example
 * recover(code, parseLists(code, [{ name: 'lists.csv', contents: await readFile('lists.csv') }]));
 */
export function parseLists(code: RowShape, files: Iterable<NamedInput>): Lists {
  const builder = new ListsBuilder(requireWordShape(code).length, code.width);
  let weightFault: ListrecError | undefined;
  for (const file of requireIterable('the files', files)) {
    const bytes = bytesIn(file);
    // This is usually a little too many, but room that is never written costs no memory.
    builder.reserve(Math.ceil(bytes.length / (8 + code.width * hexDigits(code.field))));
    readSymbols(file, bytes, code, (position, symbol, line, cell) => {
      const weight = cell === undefined ? undefined : decimalIn(cell);
      const isValid = weight === undefined || (weight >= 0 && weight <= MAX_WEIGHT);
      builder.add(position, symbol, isValid ? weight : undefined);
      if (isValid || weightFault) return;
      const rule = `a weight must be a number from 0 to ${MAX_WEIGHT}, higher for a likelier symbol, not ${quoted(cell ?? '')}`;
      weightFault = inputError({ file: file.name ?? UNNAMED, line }, rule, { value: cell });
    });
  }
  const lists = builder.build();
  return weightFault ? new Lists(lists.width, lists.starts, lists.symbols, weightFault) : lists;
}

/**
 * The message in a CSV file, which must give each of its `dimension` positions exactly one symbol.
 *
 * @throws ListrecError with the file and the line, if a position has no symbol or two.
 * @example
 * code.encode(parseMessage(code, { name: 'message.csv', contents: await readFile('message.csv') }));
 */
export function parseMessage(code: Code, file: NamedInput): Uint16Array {
  const { field, messageWidth: width = code.width } = requireWordShape(code);
  const dimension = requireInteger('the dimension of the code', code.dimension, 0);
  const message = new Uint16Array(dimension * width);
  const lineOf = new Uint32Array(dimension);
  const bytes = bytesIn(file);
  readSymbols(file, bytes, { field, width, length: dimension }, (position, symbol, line) => {
    if (lineOf[position] === 0) {
      message.set(symbol, position * width);
      lineOf[position] = line;
    } else if (symbol.some((element, lane) => element !== message[position * width + lane])) {
      const rule = `position ${position} has another symbol on line ${lineOf[position]}; a message has one for each`;
      throw inputError({ file: file.name, line }, rule, { position });
    }
  });
  const position = lineOf.indexOf(0);
  if (position < 0) return message;
  const rule = `position ${position} has no symbol; a message of this code has ${formatCount(dimension)}, from position 0`;
  throw inputError({ file: file.name }, rule, { position, dimension });
}
