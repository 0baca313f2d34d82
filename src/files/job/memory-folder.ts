// Several files in memory, as the inputs and the output of a repair.
import { MAX_COPIES } from '../../algebra/engine/stripe-engine.js';
import type { Span } from '../../base/spans.js';
import type { Contents, FileEntry, Findings, Verification } from './checks.js';
import { foundDataOf } from './found-data.js';
import { type LooseFiles, MemoryFile, type Origin, type Output, type Source } from './storage.js';

/** A file in memory. */
export interface NamedBytes {
  /** With `/` between its parts. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

const NOTHING = new MemoryFile(new Uint8Array(0));

const lastPart = (name: string): string => name.slice(name.lastIndexOf('/') + 1);

/** Finds a protected file by its name or, since browsers leave folders out, by a last part that no other has. */
function lookupByNameOrLastPart({ files }: Contents): (name: string) => number | undefined {
  const byName = new Map(files.map(({ name }, file) => [name, file]));
  const byLastPart = new Map<string, number | undefined>();
  for (const [file, { name }] of files.entries()) {
    byLastPart.set(lastPart(name), byLastPart.has(lastPart(name)) ? undefined : file);
  }
  return (name) => byName.get(name) ?? byLastPart.get(lastPart(name));
}

/** Sorts named files into copies and loose files. The second file of one name is in the second copy, and so on. */
export class NamedInputs {
  readonly copies: readonly Source[];
  readonly loose: LooseFiles;
  /** The caller's number for each file of each copy, and for each loose file. */
  private readonly copyInputs = [new Map<number, number>()];
  private readonly looseInputs: number[] = [];

  constructor(inputs: readonly NamedBytes[], contents: Contents) {
    const numberOf = lookupByNameOrLastPart(contents);
    for (const [input, { name }] of inputs.entries()) {
      const file = numberOf(name);
      const free = file === undefined ? MAX_COPIES : this.copyInputs.filter((copy) => copy.has(file)).length;
      if (file === undefined || free === MAX_COPIES) this.looseInputs.push(input);
      else this.copyInputs[free] = (this.copyInputs[free] ?? new Map()).set(file, input);
    }
    const files = inputs.map(({ bytes }) => new MemoryFile(bytes));
    const sourceOf = (inputOf: (file: number) => number | undefined): Source => ({
      size: (file) => files[inputOf(file) ?? -1]?.size(),
      read: (file, offset, target) => (files[inputOf(file) ?? -1] ?? NOTHING).read(0, offset, target),
    });
    this.copies = this.copyInputs.map((copy) => sourceOf((file) => copy.get(file)));
    this.loose = { ...sourceOf((file) => this.looseInputs[file]), count: this.looseInputs.length };
  }

  /** A verification that names finds by the caller's numbers. */
  report(verification: Verification, { finds }: Findings): Verification {
    const inputOf = ({ copy, file }: Origin) =>
      copy === 'loose' ? this.looseInputs[file] : (this.copyInputs[copy].get(file) as number);
    return { ...verification, ...foundDataOf(finds, (origin) => ({ input: inputOf(origin) })) };
  }
}

/** Takes memory for a file only once it is used, since a size may be a lie. */
export class MemoryOutput implements Output {
  private readonly files = new Map<number, MemoryFile>();

  constructor(private readonly entries: readonly FileEntry[]) {}

  bytesOf(file: number): Uint8Array {
    return this.fileOf(file).bytes;
  }

  read(file: number, offset: number, target: Uint8Array): Span[] {
    return this.fileOf(file).read(0, offset, target);
  }

  write(file: number, offset: number, bytes: Uint8Array): void {
    this.fileOf(file).write(0, offset, bytes);
  }

  private fileOf(file: number): MemoryFile {
    const own = this.files.get(file) ?? new MemoryFile(new Uint8Array(this.entries[file].size));
    this.files.set(file, own);
    return own;
  }
}
