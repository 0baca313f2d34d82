import type { Command } from 'commander';
import { type CommonFlags, EXIT, Report, withCommonFlags } from '../report.js';

async function run(flags: CommonFlags): Promise<void> {
  const { repairDemo, separationDemo } = await import('../demonstrations.js');
  const report = new Report(flags);
  const repair = repairDemo(report);
  report.say('');
  const separation = separationDemo(report);
  report.finish({ repair, separation }, repair.exact && separation.exact ? EXIT.ok : EXIT.failed);
}

export function register(program: Command): void {
  const command = program
    .command('demo')
    .description('Rebuild a file from two ruined copies, then separate mixed codewords. It writes nothing.');
  withCommonFlags(command, 'demo').action(run);
}
