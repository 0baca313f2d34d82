import { MAX_FILE_BYTES } from '../limits.js';
import { byId, html } from '../page/dom.js';
import { numberIn } from '../page/form.js';
import { saveButton } from '../page/save.js';
import { Status } from '../page/status.js';
import { counted, describeStrength, plainName, size } from '../page/text.js';
import { Task } from '../work/task.js';
import { ChosenFiles } from './chosen-files.js';
import type { Restoration } from './job.js';

const USE_THE_COMMAND = 'The listrec command works on disk, and takes far larger files.';

function onSubmit(form: HTMLFormElement, act: () => void): void {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    act();
  });
}

function startProtecting(): void {
  const form = byId('protect', HTMLFormElement);
  const status = new Status('protect-status');
  const task = new Task('protectFile', status, {
    onDone: ({ sidecar, survives }) =>
      status.show(
        'good',
        `The sidecar is ready: ${size(sidecar.size)}`,
        describeStrength(survives),
        saveButton(sidecar),
      ),
    advice: { 'too-large': USE_THE_COMMAND },
  });
  const chosen = new ChosenFiles('protect-file', () => task.discard());
  form.addEventListener('input', () => task.discard());
  onSubmit(form, () => {
    const [file] = chosen.files;
    if (file) task.start({ file, percent: numberIn(form, 'percent') }, 'Protecting');
    else status.show('plain', 'Choose a file first');
  });
}

function showRestoration(status: Status, { file, data, sidecar, wrongBytes, copyNames }: Restoration): void {
  const findings = copyNames.map((name, copy) => {
    const wrong = wrongBytes[copy];
    const finding = wrong === null ? 'not compared' : counted(wrong, 'wrong byte');
    return html('li', {}, html('bdi', {}, plainName(name)), html('span', {}, wrong === 0 ? 'intact' : finding));
  });
  status.show(
    'good',
    `${data === 'intact' ? 'Nothing to repair' : 'Repaired'}: the SHA-256 digest matches`,
    html('ul', { className: 'chosen' }, ...findings),
    sidecar === 'damaged' ? 'The sidecar is damaged. Protect the saved file again to get a sound one.' : '',
    saveButton(file),
  );
}

function startRepairing(): void {
  const status = new Status('mend-status');
  const task = new Task('repairFile', status, {
    onDone: (restoration) => showRestoration(status, restoration),
    advice: {
      'beyond-repair': 'Check too that the sidecar belongs to this file. Only the listrec command reads mapfiles.',
      'sidecar-unusable': 'Check that it is the .lrec file, and add any other copy of it.',
      'too-large': USE_THE_COMMAND,
    },
  });
  const copies = new ChosenFiles('mend-copies', () => task.discard());
  const sidecars = new ChosenFiles('mend-sidecars', () => task.discard());
  onSubmit(byId('mend', HTMLFormElement), () => {
    if (copies.files.length === 0) status.show('plain', 'Add at least one copy of the file');
    else if (sidecars.files.length === 0) status.show('plain', 'Add the sidecar');
    else task.start({ copies: copies.files, sidecars: sidecars.files }, 'Repairing');
  });
}

/** The repair tool: real files in, real files out. */
export function startFiles(): void {
  byId('files-limit', HTMLElement).textContent =
    `This page takes a file, or all its copies together, up to ${size(MAX_FILE_BYTES)}. ` +
    'For more, and for folders, use the listrec command.';
  startProtecting();
  startRepairing();
}
