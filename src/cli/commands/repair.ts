import type { Command } from 'commander';
import { ListrecError } from '../../base/errors.js';
import { plural } from '../../base/text.js';
import type { PathRepair } from '../../node/repair-path.js';
import { type SourceFlags, sourceOptions, withSources } from '../file-flags.js';
import { interruptible } from '../interrupt.js';
import { EXIT, Report, withCommonFlags } from '../report.js';
import { describeVerification, listed } from '../verification-text.js';

interface Flags extends SourceFlags {
  readonly output?: string;
  readonly force?: boolean;
}

function describeWrites({ written, backups }: PathRepair): string[] {
  if (written.length === 0) return [];
  const what = written.length <= 2 ? written.join(' and ') : plural(written.length, 'file');
  return [
    `Wrote ${what}, verified by SHA-256.`,
    ...(backups.length > 0 ? ['What was there before is kept as:', ...listed(backups)] : []),
  ];
}

async function run(path: string, copies: string[], flags: Flags): Promise<void> {
  const isPiped = flags.output === '-';
  if (isPiped && flags.json) throw new ListrecError('invalid-argument', '-o - and --json cannot share standard output');
  if (isPiped && process.stdout.isTTY)
    throw new ListrecError('invalid-argument', '-o - needs a pipe or a file, not a terminal');
  const { repairPath } = await import('../../node/repair-path.js');
  const report = new Report(flags, isPiped ? process.stderr : process.stdout);
  const options = {
    ...sourceOptions(path, copies, flags),
    output: isPiped ? process.stdout : flags.output,
    force: flags.force,
  };

  const result = await interruptible((signal) =>
    report.withProgress('Repairing', (onProgress) => repairPath(path, { ...options, signal, onProgress })),
  ).catch((error) => {
    // Part of a folder may have been restored all the same, so this failure has a full report.
    if (error instanceof ListrecError && error.code === 'beyond-repair') return error.details as unknown as PathRepair;
    throw error;
  });
  report.say(...describeVerification([path, ...copies], result), ...describeWrites(result));
  if (!result.repairable) report.complain(result.reason ?? 'beyond repair');
  else if (result.written.length === 0 && !isPiped) report.say('Nothing needed repair.');
  report.finish(result, result.repairable ? EXIT.ok : EXIT.failed);
}

export function register(program: Command): void {
  const command = withSources(program.command('repair'))
    .description('Rebuild a file or a folder from its damaged copies and its sidecar.')
    .option('-o, --output <out>', 'write the result here, - for standard output (default: in place, with backups)')
    .option('--force', 'replace an output that exists');
  const examples = [
    'repair photo.raw',
    'repair photo.raw other-copy.raw -o good.raw',
    'repair disk.img --map disk.img=disk.map',
  ];
  withCommonFlags(command, ...examples).action(run);
}
