import { inputError, quoted } from './text-input.js';

/** The keys and indices that lead to a value. */
export type JsonPath = readonly (string | number)[];

const MAX_DEPTH = 16;
const TOKEN = /[ \t\n]*("[^"\n]*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|[^ \t\n]|$)/y;

/** Walks JSON token by token, as `JSON.parse` tells neither the line of a value nor of most faults. */
class Walker {
  private readonly path: (string | number)[] = [];
  private token = '';
  private end = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
    private readonly onValue: (path: JsonPath, offset: number) => void,
  ) {}

  walk(): void {
    this.advance();
    this.value();
    if (this.token !== '') throw this.expected('the end of the file');
  }

  private advance(): void {
    TOKEN.lastIndex = this.end;
    this.token = (TOKEN.exec(this.text) as RegExpExecArray)[1];
    this.end = TOKEN.lastIndex;
  }

  private refuse(rule: string): Error {
    return inputError({ file: this.file, line: lineAt(this.text, this.end) }, rule);
  }

  private expected(what: string): Error {
    const found = this.token === '' ? 'the end of the file' : quoted(this.token);
    const hint = this.token === '/' || this.token === '#' ? ' (JSON has no comments)' : '';
    return this.refuse(`this is not valid JSON: expected ${what}, but found ${found}${hint}`);
  }

  private take(token: string): boolean {
    const isThere = this.token === token;
    if (isThere) this.advance();
    return isThere;
  }

  private value(): void {
    if (this.path.length > MAX_DEPTH) throw this.refuse(`values are nested more than ${MAX_DEPTH} deep`);
    this.onValue(this.path, this.end);
    if (this.take('[')) this.members(']', (index) => index);
    else if (this.take('{')) {
      const keys = new Set<string>();
      this.members('}', () => this.key(keys));
    } else if (this.token[0] === '"') this.string('a value');
    else if (this.token.length > 1 || /\d/.test(this.token)) this.advance();
    else throw this.expected('a value');
  }

  private members(closer: string, nameOf: (index: number) => string | number): void {
    if (this.take(closer)) return;
    let index = 0;
    do {
      this.path.push(nameOf(index++));
      this.value();
      this.path.pop();
    } while (this.take(','));
    if (!this.take(closer)) throw this.expected(`"," or "${closer}"`);
  }

  private key(earlier: Set<string>): string {
    const key = this.string('a key in double quotes');
    if (earlier.has(key)) throw this.refuse(`the key ${quoted(key)} is given twice`);
    earlier.add(key);
    if (!this.take(':')) throw this.expected('":"');
    return key;
  }

  /** No key or value of ours holds a quote, so a token that ends at an escaped one is refused too. */
  private string(what: string): string {
    let text: unknown;
    try {
      text = JSON.parse(this.token);
    } catch {
      throw this.expected(what);
    }
    if (typeof text !== 'string') throw this.expected(what);
    this.advance();
    return text;
  }
}

function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** A JSON file that can say where each value stands. A syntax error or a repeated key names its line. */
export class JsonSource {
  readonly value: unknown;

  constructor(
    private readonly text: string,
    readonly file: string,
  ) {
    new Walker(text, file, () => {}).walk();
    this.value = JSON.parse(text);
  }

  /** The line of the value at `target` or, if there is none, of the nearest one around it. */
  lineOf(target: JsonPath): number {
    let found = 0;
    new Walker(this.text, this.file, (path, offset) => {
      if (path.every((step, depth) => step === target[depth])) found = offset;
    }).walk();
    return lineAt(this.text, found);
  }
}
