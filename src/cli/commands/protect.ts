import { type Command, InvalidArgumentError } from 'commander';
import { formatBytes, formatCount, plural } from '../../base/text.js';
import type { Protection } from '../../node/protect-path.js';
import { withThreads } from '../file-flags.js';
import { interruptible } from '../interrupt.js';
import { type CommonFlags, Report, withCommonFlags } from '../report.js';
import { listed } from '../verification-text.js';

interface Flags extends CommonFlags {
  readonly percent: number;
  readonly output?: string;
  readonly force?: boolean;
  readonly threads?: number;
}

function parsePercent(text: string): number {
  const percent = /^\s*\d+([.,]\d+)?\s*%?\s*$/.test(text) ? Number.parseFloat(text.replace(',', '.')) : Number.NaN;
  if (percent >= 1 && percent <= 100) return percent;
  throw new InvalidArgumentError('It must be a percentage from 1 to 100, such as 5 or 2.5.');
}

function describe(
  path: string,
  { output, sidecarBytes, dataBytes, fileCount, skipped, survives }: Protection,
): string[] {
  const size = fileCount === 1 ? formatBytes(dataBytes) : `${plural(fileCount, 'file')}, ${formatBytes(dataBytes)}`;
  const strength = [
    'It repairs any one of these, by a cautious estimate:',
    `  ${formatBytes(survives.burstBytes)} lost or garbled in one stretch`,
    `  ${formatBytes(survives.lostSectorBytes)} of sectors lost here and there`,
    `  ${plural(survives.scatteredBytes, 'wrong byte')} scattered over one copy`,
    `  ${formatCount(survives.scatteredBytesInTwoCopies)} scattered over each of two copies`,
  ];
  return [
    `Protected ${path} (${size}) with ${output} (${formatBytes(sidecarBytes)}).`,
    ...(dataBytes > 0 ? strength : []),
    ...(skipped.length > 0
      ? ['Left out, as links, special files or names that are not Unicode:', ...listed(skipped)]
      : []),
  ];
}

async function run(path: string, flags: Flags): Promise<void> {
  const { protectPath } = await import('../../node/protect-path.js');
  const report = new Report(flags);
  const protection = await interruptible((signal) =>
    report.withProgress('Protecting', (onProgress) => protectPath(path, { ...flags, signal, onProgress })),
  );
  report.say(...describe(path, protection));
  report.finish(protection);
}

export function register(program: Command): void {
  const command = program
    .command('protect')
    .description('Write a sidecar from which a file or a folder can be repaired.')
    .argument('<path>', 'a file or a folder')
    .option('-r, --percent <percent>', "the sidecar's size as a share of the data, from 1 to 100", parsePercent, 5)
    .option('-o, --output <sidecar>', 'where to write it (default: PATH.lrec)')
    .option('--force', 'replace a sidecar that exists');
  withCommonFlags(withThreads(command), 'protect photo.raw', 'protect album -r 10 -o /backup/album.lrec').action(run);
}
