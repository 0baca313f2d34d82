#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { fail } from './failure.js';
import { EXIT } from './report.js';

/** Each is a file in commands/ that exports `register`, and loads its work only when it runs. */
const COMMANDS = [
  'protect',
  'verify',
  'repair',
  'merge',
  'demo',
  'design',
  'inspect',
  'export',
  'encode',
  'recover',
  'simulate',
];

const args = process.argv.slice(2);
const asJson = args.includes('--json');

async function main(): Promise<void> {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('listrec')
    .description('List recovery of expander codes: rebuild files from damaged copies, and study the codes.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  for (const name of COMMANDS.includes(args[0]) ? [args[0]] : COMMANDS) {
    const { register } = (await import(`./commands/${name}.js`)) as { register(program: Command): void };
    register(program);
  }
  await program.parseAsync();
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, as `head` does, needs no message.
  if (error.code !== 'EPIPE') fail(error, false);
  process.exit(EXIT.io);
});
process.on('uncaughtException', (error) => {
  fail(error, asJson);
  process.exit();
});

main().catch((error) => {
  const hasShownHelp = error instanceof CommanderError && /^commander\.(help|version)/.test(error.code);
  if (hasShownHelp) process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
  else fail(error, asJson);
});
