import type { Command } from 'commander';
import { formatBytes, formatCount, plural } from '../../base/text.js';
import type { MergedCopy } from '../../files/merge/result.js';
import type { PathMerge } from '../../node/merge-paths.js';
import { wholeNumber } from '../arguments.js';
import { parseMaps, withMaps } from '../file-flags.js';
import { interruptible } from '../interrupt.js';
import { type CommonFlags, EXIT, Report, withCommonFlags } from '../report.js';
import { pathOrStream } from '../standard-output.js';
import { listed, section } from '../verification-text.js';

interface Flags extends CommonFlags {
  readonly output: string;
  readonly map?: string[];
  readonly sha256?: string;
  readonly sha1?: string;
  readonly md5?: string;
  readonly crc32?: string;
  readonly sums?: string;
  readonly budget: number;
  readonly force?: boolean;
}

/** What had to be done to a copy to line it up with the others. */
function describeCopy({ start, end, isShuffled, isUnrelated, conversion }: MergedCopy, bytes: number): string[] {
  if (isUnrelated) return ['has nothing in common with the others'];
  return [
    ...(end - start < bytes ? [`has only the ${plural(end - start, 'byte')} from ${formatCount(start)} on`] : []),
    ...(isShuffled ? ['has its pieces out of order'] : []),
    ...(conversion ? [`has ${conversion}`] : []),
  ];
}

function describe(result: PathMerge, names: readonly string[], output: string): string[] {
  const { verified, reason, checksums, bytes, disputedBytes, tiedBytes, missingBytes, disputedRanges, slips } = result;
  const remarks = result.copies.flatMap((copy, i) => {
    const own = result.unreadable.includes(names[i]) ? ['could not all be read'] : describeCopy(copy, bytes);
    return own.length > 0 ? [`${names[i]} ${own.join(', and ')}`] : [];
  });
  const ranges = disputedRanges.map(({ start, end }) => `${plural(end - start, 'byte')} at ${formatCount(start)}`);
  const counts = `${plural(disputedBytes, 'byte')} disputed, ${formatCount(tiedBytes)} tied, ${formatCount(missingBytes)} good in no copy:`;
  const grounds = checksums.length === 0 ? 'All copies agree.' : `It has the given ${checksums.join(' and ')}.`;
  return [
    ...section('Of the copies:', remarks),
    ...(slips > 0 ? [`Aligned the copies at ${plural(slips, 'place')} where one had lost or gained bytes.`] : []),
    ...(disputedBytes > 0 ? [counts, ...listed(ranges, 10)] : []),
    `Wrote ${output === '-' ? 'standard output' : output} (${formatBytes(bytes)}). ${verified ? grounds : `It is NOT VERIFIED, only a best guess: ${reason}.`}`,
  ];
}

async function run(copies: string[], flags: Flags): Promise<void> {
  const { mergePaths } = await import('../../node/merge-paths.js');
  const { output, map = [], sha256, sha1, md5, crc32, sums, budget, force } = flags;
  const options = {
    maps: parseMaps(map, copies),
    sha256,
    sha1,
    md5,
    crc32,
    sums,
    budgetBytes: budget * 2 ** 30,
    force,
  };
  const report = new Report(flags, output === '-' ? process.stderr : process.stdout);
  const result = await interruptible((signal) =>
    report.withProgress('Merging', (onProgress) =>
      mergePaths(copies, pathOrStream(flags), { ...options, signal, onProgress }),
    ),
  );
  report.say(...describe(result, copies, output));
  report.finish(result, result.verified ? EXIT.ok : EXIT.partial);
}

export function register(program: Command): void {
  const command = program
    .command('merge')
    .description('Make the best guess at a file from several damaged copies, with no sidecar.')
    .argument('<copies...>', 'two or more copies of one file; they may have slipped, or be parts of it')
    .requiredOption('-o, --output <out>', 'where to write the result, - for standard output')
    .option('--sha256 <hex>', "the original's SHA-256: search the disputes for a result that has it")
    .option('--sha1 <hex>', 'the same with its SHA-1')
    .option('--md5 <hex>', 'the same with its MD5')
    .option('--crc32 <hex>', 'its CRC-32, which settles up to 28 disputes at any size, and verifies up to 12')
    .option('--sums <file>', 'take its checksums from an md5sum, sha1sum, sha256sum or SFV file')
    .option('--budget <GiB>', 'the most to hash in that search', wholeNumber(0, 2 ** 20), 16)
    .option('--force', 'replace an output that exists');
  withMaps(command).option('--threads <n>', 'has no effect: a merge runs on one thread', wholeNumber(1));
  withCommonFlags(command, 'merge read1.img read2.img read3.img -o disk.img').action(run);
}
