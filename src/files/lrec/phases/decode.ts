// The phase that rebuilds stripes from an arrangement of the data, and tells how wrong each copy was.
import { concatBytes, equalBytes } from '../../../base/bytes.js';
import { clipSpans, mergeSpans, moveSpans, type Span, totalLength } from '../../../base/spans.js';
import { type Arrangement, foundSources, placedCopies } from '../../evidence/search/arrangement.js';
import type { Source, Storage } from '../../job/storage.js';
import { outputOf } from '../../job/storage.js';
import { digestAt } from '../format/catalog.js';
import { type Fragment, hashFragments, Stream } from '../format/stream.js';
import { type OpenSidecar, sidecarCopies } from '../open-sidecar.js';
import type { CodeTables } from '../stripe/code-tables.js';
import type { Region } from '../stripe/gather.js';
import type { Observations } from '../stripe/hypotheses.js';
import type { StripeSolver } from '../stripe/solver.js';
import { Workbench } from '../workbench.js';
import { DifferenceSample } from './difference-sample.js';
import { type Job, readPiece } from './job.js';
import { mendStripe } from './mend-sectors.js';

/** The output starts as the arrangement's first copy, and is written where that was wrong. */
export interface DecodePhase extends Job {
  readonly kind: 'decode';
  /** Left out where no stripe is damaged. */
  readonly tables?: CodeTables;
  /** The stripe of each task. */
  readonly stripes: readonly number[];
  readonly stripeDigests: Uint8Array;
  readonly arrangement: Arrangement;
  readonly shifts: OpenSidecar['shifts'];
  /**
   * The digest of each fragment of the first copy, so that no right byte is hashed twice. Without
   * them a codeword is taken unhashed, and the caller must hash the output.
   */
  readonly scanned?: Uint8Array;
  /** 1 for each file that is in the output. */
  readonly writes: Uint8Array;
  /** Whether one lost stripe makes the others pointless. */
  readonly stopsOnFailure: boolean;
}

/** How bad a stripe was that could not be rebuilt. */
export interface StripeFailure {
  readonly sectors: number;
  /** Sectors that are intact in no copy. */
  readonly badSectors: number;
  readonly missingBytes: number;
  /** Bytes of the worst copy that the others contradict. */
  readonly disputedBytes: number;
  readonly hasChecksums: boolean;
}

export interface StripeResult {
  /** Of its fragments, if they were hashed: the true ones, or after a failure those of the best guess. */
  readonly digests?: Uint8Array;
  /** A sample of how the first copy's files are wrong. */
  readonly differences: DifferenceSample['differences'];
  /** For each copy; after a failure, against the best guess. */
  readonly wrongBytes: readonly number[];
  readonly failure?: StripeFailure;
  readonly stopsPhase: boolean;
}

interface PieceRegion extends Region {
  readonly piece: number;
  readonly fragments: readonly Fragment[];
}

function pieceRegion(
  stream: Stream,
  piece: number,
  copies: readonly Source[],
  matches: Region['matches'],
): PieceRegion {
  const { offset, length } = stream.placeOf(piece);
  const { sectorBytes } = stream.geometry;
  const fragments = stream.fragmentsOf(piece);
  return {
    offset,
    length,
    piece,
    fragments,
    unitBytes: sectorBytes,
    copyCount: copies.length,
    read: (copy, target) => readPiece(copies[copy], fragments, target),
    distrusted: (copy) =>
      fragments.flatMap(({ file, offset: inFile, start, end }) =>
        moveSpans(copies[copy].distrusted?.(file, inFile, end - start) ?? [], start),
      ),
    matches: matches && ((sector, crc) => matches(offset / sectorBytes + sector, crc)),
  };
}

/** A rebuilt stripe, and which of its pieces the first source had right. */
interface Accepted {
  readonly digests?: Uint8Array;
  readonly isUnchanged: readonly boolean[];
}

/** A stripe of which only the bad pieces are at hand. */
interface Sifted {
  readonly pieces: readonly number[];
  readonly checksums: Uint32Array;
  /** The syndromes of the good pieces. */
  readonly rest: Uint16Array;
}

export class StripeDecoder {
  private readonly stream: Stream;
  private readonly bench: Workbench;
  private readonly solver: StripeSolver;
  /** What is decoded, and what is counted against the result. Without a search they are the same. */
  private readonly sources: readonly Source[];
  private readonly copies: readonly Source[];

  constructor(
    private readonly phase: Omit<DecodePhase, 'kind'>,
    private readonly storage: Storage,
  ) {
    this.stream = new Stream(phase);
    this.sources = foundSources(storage, phase.arrangement);
    this.copies = placedCopies(storage, phase.arrangement);
    storage.kept ??= new Map();
    this.bench = Workbench.for(phase.geometry, { ...storage, copies: this.sources });
    this.solver = this.bench.solver('data');
    if (phase.tables) this.solver.stripe.useTables(phase.tables);
  }

  decode(index: number): StripeResult {
    const { stream, bench, solver, phase } = this;
    const { scanned } = phase;
    const checksums = bench.readChecksums(sidecarCopies(this.storage.sidecars, phase.shifts), index);
    const isIntact =
      scanned && equalBytes(stream.stripeDigestAmong(scanned, index), digestAt(phase.stripeDigests, index));
    const matches = isIntact ? () => true : checksums && ((sector: number, crc: number) => checksums[sector] === crc);
    const regions = stream.piecesOf(index).map((piece) => pieceRegion(stream, piece, this.sources, matches));
    let accepted: Accepted | undefined;
    const solve = (read: readonly Region[]) =>
      solver.solve({
        regions: read,
        parity: this.parityOf(index),
        accept: (isFromFirst, isCodeword) => {
          const isUnchanged = read === regions ? isFromFirst : [];
          const digests = isCodeword && !scanned ? undefined : this.digestsOf(regions, isUnchanged);
          if (!digests || this.isRight(digests, index)) accepted = { digests, isUnchanged };
          return accepted !== undefined;
        },
      });
    const seen = solve(regions);
    const mended = seen && checksums && mendStripe(bench, regions, checksums);
    if (mended) solve(mended);
    const digests = accepted ? accepted.digests : this.digestsOf(regions, []);

    const failure = accepted || !seen ? undefined : failureOf(seen, checksums);
    const stopsPhase = phase.stopsOnFailure && failure !== undefined;
    return { digests, failure, stopsPhase, ...this.deliver(regions, accepted) };
  }

  /** Undefined if the stripe is not rebuilt. Then nothing is written. */
  decodeSifted(index: number, { pieces, checksums, rest }: Sifted): StripeResult | undefined {
    const { stream } = this;
    const { scanned } = this.phase;
    const matches = (sector: number, crc: number) => checksums[sector] === crc;
    const regions = pieces.map((piece) => pieceRegion(stream, piece, this.sources, matches));
    const digestsOfPiece = (known: Uint8Array, piece: number) => {
      const region = regions[pieces.indexOf(piece)];
      return region ? hashFragments(this.dataOf(region), region.fragments) : stream.digestsOfPiece(known, piece);
    };
    let digests: Uint8Array | undefined;
    const accept = (_: unknown, isCodeword: boolean) => {
      digests = scanned && concatBytes(stream.piecesOf(index).map((piece) => digestsOfPiece(scanned, piece)));
      return digests ? this.isRight(digests, index) : isCodeword;
    };
    if (this.solver.solve({ regions, rest, parity: this.parityOf(index), accept })) return undefined;
    return { digests, stopsPhase: false, ...this.deliver(regions, { isUnchanged: [] }) };
  }

  private parityOf(index: number): Region[] {
    const sidecars = sidecarCopies(this.storage.sidecars, this.phase.shifts);
    return this.bench.frames.regions(sidecars, { kind: 'parity', index }, this.solver.stripe.data.length);
  }

  private isRight(digests: Uint8Array, index: number): boolean {
    return equalBytes(this.stream.stripeDigest(digests, index), digestAt(this.phase.stripeDigests, index));
  }

  private dataOf({ offset, length }: Region): Uint8Array {
    return this.solver.stripe.data.subarray(offset, offset + length);
  }

  private digestsOf(regions: readonly PieceRegion[], isUnchanged: readonly boolean[]): Uint8Array {
    const { scanned } = this.phase;
    return concatBytes(
      regions.map((region, i) =>
        scanned && isUnchanged[i]
          ? this.stream.digestsOfPiece(scanned, region.piece)
          : hashFragments(this.dataOf(region), region.fragments),
      ),
    );
  }

  /** Writes the stripe, or else its best guess, and compares each copy with it. */
  private deliver(
    regions: readonly PieceRegion[],
    accepted?: Accepted,
  ): Pick<StripeResult, 'wrongBytes' | 'differences'> {
    const { sources, copies, phase } = this;
    const sample = new DifferenceSample(this.solver.stripe.engine, copies[0], phase.sizes);
    const wrongBytes = copies.map(() => 0);
    for (const [i, region] of regions.entries()) {
      const data = this.dataOf(region);
      const isWritten = region.fragments.some(({ file }) => phase.writes[file]);
      if (!accepted) this.examine(region, sample);
      for (const source of new Set([...(isWritten ? [sources[0]] : []), ...copies])) {
        if (source === sources[0] && accepted?.isUnchanged[i]) continue;
        const copy = copies.indexOf(source);
        const { found, gaps, wrong } = this.compare(region, source);
        for (const [fragment, count] of wrong) {
          const { file, offset, start, end } = fragment;
          if (copy >= 0) wrongBytes[copy] += count;
          if (copy === 0 && accepted) sample.compare(fragment, found, data, gaps);
          if (source === sources[0] && phase.writes[file])
            outputOf(this.storage).write(file, offset, data.subarray(start, end));
        }
      }
    }
    return { wrongBytes, differences: sample.differences };
  }

  private read(region: PieceRegion, source: Source): { found: Uint8Array; gaps: Span[] } {
    const found = this.solver.gatherer.scratch.subarray(0, region.length);
    return { found, gaps: mergeSpans(readPiece(source, region.fragments, found)) };
  }

  /** Reads a piece from a source, and counts the wrong or missing bytes of each fragment that has any. */
  private compare(region: PieceRegion, source: Source) {
    const { found, gaps } = this.read(region, source);
    const data = this.dataOf(region);
    for (const { start, end } of gaps) found.set(data.subarray(start, end), start);
    const wrong = region.fragments.flatMap((fragment): [Fragment, number][] => {
      const { start, end } = fragment;
      const missing = totalLength(clipSpans(gaps, start, end - start));
      const count = missing + this.solver.stripe.engine.countDifferent(found, data, start, end);
      return count > 0 ? [[fragment, count]] : [];
    });
    return { found, gaps, wrong };
  }

  /** Samples a piece of the first copy whose original is not known. */
  private examine(region: PieceRegion, sample: DifferenceSample): void {
    const { found, gaps } = this.read(region, this.copies[0]);
    const badSectors = [...this.bench.checksumsOf(found)].flatMap((crc, sector) =>
      region.matches?.(sector, crc) === false
        ? { start: sector * region.unitBytes, end: (sector + 1) * region.unitBytes }
        : [],
    );
    for (const fragment of region.fragments) sample.examine(fragment, found, badSectors, gaps);
  }
}

const failureOf = (seen: Observations, checksums: Uint32Array | undefined): StripeFailure => ({
  sectors: seen.units,
  badSectors: seen.badUnits,
  missingBytes: seen.missingBytes,
  disputedBytes: Math.max(...seen.outvotedBytes),
  hasChecksums: checksums !== undefined,
});

export function openDecode(phase: DecodePhase, storage: Storage): (task: number) => StripeResult {
  const decoder = new StripeDecoder(phase, storage);
  return (task) => decoder.decode(phase.stripes[task]);
}

/** Whether the first copy fails a checksum of the first stripe: a quick sample that meets any wide damage. */
export function hasBadSector(stream: Stream, storage: Storage, shifts: OpenSidecar['shifts']): boolean {
  const { sectorBytes } = stream.geometry;
  const bench = Workbench.for(stream.geometry, storage);
  const checksums = bench.readChecksums(sidecarCopies(storage.sidecars, shifts), 0);
  if (!checksums) return false;
  const { gatherer } = bench.solver('data');
  return stream.piecesOf(0).some((piece) => {
    const { offset, length } = stream.placeOf(piece);
    const bytes = gatherer.scratch.subarray(0, length);
    readPiece(storage.copies[0], stream.fragmentsOf(piece), bytes);
    return bench.checksumsOf(bytes).some((crc, sector) => crc !== checksums[offset / sectorBytes + sector]);
  });
}
