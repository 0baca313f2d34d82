import { plural } from '../base/text.js';
import type { DamagedFile, PathVerification } from '../node/survey.js';

const MAX_LISTED = 20;

/** Indented lines, cut short where `--json` is the better way to read them. */
export function listed(lines: readonly string[], limit = MAX_LISTED): string[] {
  const rest = lines.length > limit ? [`and ${lines.length - limit} more; see --json`] : [];
  return [...lines.slice(0, limit), ...rest].map((line) => `  ${line}`);
}

const stateOf = ({ missing }: DamagedFile): string => (missing ? 'missing' : 'damaged');

function folderLines({ damagedFiles, newFiles }: PathVerification): string[] {
  const lines = (files: DamagedFile[]) => files.map((file) => `${file.name}: ${stateOf(file)}`);
  const lost = damagedFiles.filter((file) => !file.repairable);
  return [
    ...listed(lines(damagedFiles.filter((file) => file.repairable))),
    ...listed(
      lines(lost).map((line) => `${line}, beyond repair`),
      lost.length,
    ),
    ...listed(newFiles.map((name) => `${name}: new, not protected`)),
  ];
}

/** The state of each copy and of the sidecar, for people. */
export function describeVerification(copies: readonly string[], verification: PathVerification): string[] {
  const { data, sidecar, wrongBytes, damagedFiles } = verification;
  const ownEntry = damagedFiles.find((file) => file.name === copies[0]);
  const stateOfCopy = (copy: number): string => {
    const wrong = wrongBytes[copy];
    if (copy === 0 && ownEntry?.missing) return 'missing';
    if (wrong) return `damaged, ${plural(wrong, 'byte')} wrong or missing`;
    if (copy === 0) return data;
    return wrong === null ? 'not enough to go on' : 'no wrong bytes';
  };
  const [first, ...others] = copies.map((name, copy) => `${name}: ${stateOfCopy(copy)}`);
  const lines = [first, ...(ownEntry ? [] : folderLines(verification)), ...others, `The sidecar is ${sidecar}.`];
  const edited = damagedFiles.filter((file) => file.looksEdited);
  if (edited.length > 0) {
    const subject = edited.length === 1 ? edited[0].name : `${edited[0].name} (and ${edited.length - 1} more)`;
    lines.push(
      `${subject} was modified after it was protected, so it may be edited rather than damaged.`,
      'A repair undoes edits; to keep them, run protect --force on the edited version.',
    );
  }
  return lines;
}
