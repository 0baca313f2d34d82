// Puts the outcome of a repair or a merge into words.
import type { FoundData, MergedCopy, Par2Verification } from 'listrec';
import { type Content, html } from '../page/dom.js';
import { saveButton, saveLink } from '../page/save.js';
import { blocksOf, type Status, type Tone } from '../page/status.js';
import { count, counted, listed, plainName, sentence, size } from '../page/text.js';
import type { Rescue } from './job.js';
import type { MergeOutcome } from './merge.js';
import type { RepairOutcome } from './repair.js';

interface Report {
  readonly tone: Tone;
  readonly title: string;
  readonly details: Content[];
}

/** A file's name, and what there is to say of it. */
type Row = readonly [name: string, remark: Content];

function table(heading: string, rows: readonly Row[]): Content[] {
  if (rows.length === 0) return [];
  const items = rows.map(([name, remark]) =>
    html('li', {}, html('bdi', {}, plainName(name)), html('span', {}, remark)),
  );
  return [html('h3', {}, heading), html('ul', { className: 'chosen findings' }, ...items)];
}

function describeFind({ bytes, files, conversion }: FoundData): string {
  return `${size(bytes)}${files > 1 ? ` of ${counted(files, 'file')}` : ''}${conversion ? `, with ${conversion}` : ''}`;
}

function describeClients({ beyondClients, damagedSlices, recoverySlices }: Par2Verification): string {
  if (!beyondClients) return '';
  const need = `it needs a recovery slice for each of ${counted(damagedSlices, 'damaged slice')}`;
  return `A plain PAR2 client would have failed: ${need}, and the set has ${count(recoverySlices)}.`;
}

/** The wrong bytes of each copy. A mere part has none to count, and is told with the finds. */
function copyRows({ isFolder, verification: { wrongBytes, found = [] }, inputNames }: RepairOutcome): Row[] {
  const parts = new Set(found.map(({ input }) => input));
  return inputNames.flatMap((name, input): Row[] => {
    const wrong = wrongBytes[input] ?? null;
    if (isFolder || wrong === null || parts.has(input)) return [];
    return [[name, wrong === 0 ? 'intact' : counted(wrong, 'wrong byte')]];
  });
}

function repairTitle({ isFolder, verification, rebuilt, goodCount, lostNames }: RepairOutcome): string {
  const { repairable, data, par2 } = verification;
  const all = counted(goodCount + lostNames.length, 'file');
  if (!repairable) return isFolder ? `Beyond repair: ${count(lostNames.length)} of ${all}` : 'Beyond repair';
  const repaired = isFolder ? `Repaired ${count(rebuilt.length)} of ${all}` : 'Repaired';
  const proof = `${isFolder ? 'every' : 'the'} ${par2 ? 'MD5' : 'SHA-256'} digest matches`;
  return `${data === 'intact' ? 'Nothing to repair' : repaired}: ${proof}`;
}

function repairReport(outcome: RepairOutcome): Report {
  const { isFolder, verification, inputNames, rebuilt, lostNames, goodCount, download } = outcome;
  const { repairable, reason, found = [], par2, sidecar } = verification;
  const checks = par2 ? 'PAR2 set' : 'sidecar';
  const verdict = reason
    ? [
        sentence(plainName(reason).replace(/^[^:]*beyond repair: /, '')),
        `Check too that the ${checks} is for this data.`,
      ]
    : [
        par2 ? describeClients(par2) : '',
        sidecar === 'damaged' ? `The ${checks} is damaged. Protect the saved data again.` : '',
      ];
  return {
    tone: repairable ? 'good' : 'bad',
    title: repairTitle(outcome),
    details: [
      ...verdict,
      ...table('Copies', copyRows(outcome)),
      ...table(
        'Where data was found',
        found.map((find) => [inputNames[find.input], describeFind(find)]),
      ),
      ...table('Lost', isFolder ? lostNames.map((name) => [name, '']) : []),
      ...table(
        'Rebuilt',
        rebuilt.map(({ name, file }) => [name, saveLink(file)]),
      ),
      download && !repairable ? `The archive has the ${counted(goodCount, 'file')} whose digests match.` : '',
      download ? saveButton(download) : '',
    ],
  };
}

function describeCopy({ start, end, isShuffled, isUnrelated, conversion }: MergedCopy, bytes: number): string {
  if (isUnrelated) return 'nothing in common with the others';
  const extent = end - start < bytes ? `${size(end - start)} from byte ${count(start)} on` : 'the whole length';
  return [extent, isShuffled && 'its pieces out of order', conversion && `with ${conversion}`]
    .filter(Boolean)
    .join(', ');
}

function mergeReport({ merge, inputNames, download }: MergeOutcome): Report {
  const { verified, reason, checksums, bytes, copies, slips, disputedBytes, tiedBytes, missingBytes } = merge;
  const proof = checksums.length > 0 ? `Merged: it has the given ${listed(checksums)}` : 'All copies agree';
  const disputes = [
    `The copies differ, or one has nothing, at ${counted(disputedBytes, 'byte')}.`,
    tiedBytes > 0 ? `The vote was tied in ${count(tiedBytes)}.` : '',
    missingBytes > 0 ? `No copy has ${count(missingBytes)}.` : '',
  ];
  return {
    tone: verified ? 'good' : 'unsure',
    title: verified ? proof : 'Not verified: only a best guess',
    details: [
      reason ? sentence(reason) : '',
      checksums.length === 0
        ? "With the original's checksum, a sidecar or a PAR2 set, the result could be proved."
        : '',
      slips > 0 ? `The copies were aligned at ${counted(slips, 'place')} where one had lost or gained bytes.` : '',
      disputedBytes > 0 ? disputes.join(' ').trim() : '',
      ...table(
        'What each copy has',
        copies.map((copy, input) => [inputNames[input], describeCopy(copy, bytes)]),
      ),
      saveButton(download),
    ],
  };
}

/** Several things were protected, each by its own sidecar or set. */
function jointReport(outcomes: readonly RepairOutcome[]): Report {
  const lost = outcomes.filter(({ verification }) => !verification.repairable).length;
  const sections = outcomes.map((outcome) => {
    const { tone, title, details } = repairReport(outcome);
    const heading = html('strong', {}, html('bdi', {}, plainName(outcome.checksName)), html('br', {}), title);
    const section = html('section', { className: 'status' }, heading, ...blocksOf(details));
    section.dataset.tone = tone;
    return section;
  });
  const title = `${count(outcomes.length - lost)} of ${count(outcomes.length)} sidecars and sets gave all their data`;
  return { tone: lost === 0 ? 'good' : 'bad', title, details: sections };
}

export function showRescue(status: Status, { outcomes, mapfileNames, isChecksumUnused }: Rescue): void {
  const [first] = outcomes;
  const single = () => (first.kind === 'merge' ? mergeReport(first) : repairReport(first));
  const { tone, title, details } =
    outcomes.length > 1 ? jointReport(outcomes.filter((one) => one.kind === 'repair')) : single();
  status.show(
    tone,
    title,
    ...details,
    isChecksumUnused ? 'Your checksum was not used: a sidecar or a PAR2 set has its own.' : '',
    mapfileNames.length > 0 ? `Only the listrec command reads mapfiles: ${listed(mapfileNames.map(plainName))}.` : '',
  );
}
