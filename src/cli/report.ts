import type { Command } from 'commander';
import { printable } from '../base/text.js';

/** PAR2's numbers. */
export const EXIT = { ok: 0, partial: 1, failed: 2, badInput: 3, noSidecar: 4, io: 6, internal: 7 } as const;

/** The flags that every command has. */
export interface CommonFlags {
  readonly quiet?: boolean;
  readonly json?: boolean;
}

const PROGRESS_DELAY_MS = 300;

/** Adds `-q`, `--json` and the examples that `--help` shows. */
export function withCommonFlags(command: Command, ...examples: string[]): Command {
  return command
    .option('-q, --quiet', 'print no report and no progress')
    .option('--json', 'print one JSON value on standard output, and nothing else')
    .addHelpText('after', `\nExample:\n${examples.map((example) => `  listrec ${example}`).join('\n')}`);
}

/** Where a command's words go, under `-q` and `--json`. */
export class Report {
  /** Pass standard error as `stream` where standard output carries data. */
  constructor(
    private readonly flags: CommonFlags,
    private readonly stream: NodeJS.WritableStream = process.stdout,
  ) {}

  /** Lines for people. */
  say(...lines: string[]): void {
    if (!this.flags.quiet && !this.flags.json) this.stream.write(lines.map((line) => `${printable(line)}\n`).join(''));
  }

  /** Why the command failed. No flag silences this. */
  complain(message: string): void {
    process.stderr.write(`listrec: ${printable(message)}\n`);
  }

  /** Ends the command with its JSON value and its exit code. */
  finish(value: unknown, exitCode: number = EXIT.ok): void {
    if (this.flags.json) process.stdout.write(`${JSON.stringify(value)}\n`);
    process.exitCode = exitCode;
  }

  /** Runs `work`, with a bar on standard error if that is a terminal and the work is long. */
  async withProgress<Result>(
    label: string,
    work: (onProgress: (share: number) => void) => Result | Promise<Result>,
  ): Promise<Result> {
    if (this.flags.quiet || !process.stderr.isTTY) return work(() => {});
    const { SingleBar } = await import('cli-progress');
    const format = `${label} [{bar}] {percentage}%`;
    const bar = new SingleBar({ format, stream: process.stderr, clearOnComplete: true, linewrap: true });
    const showAt = performance.now() + PROGRESS_DELAY_MS;
    try {
      return await work((share) => {
        if (bar.isActive) bar.update(share);
        else if (performance.now() > showAt) bar.start(1, share);
      });
    } finally {
      bar.stop();
    }
  }
}
