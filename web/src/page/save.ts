import { html } from './dom.js';
import { plainName } from './text.js';

/** Time for the browser to start reading a download. */
const URL_LIFETIME_MS = 60_000;

function save(file: File): void {
  const href = URL.createObjectURL(file);
  html('a', { href, download: plainName(file.name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFETIME_MS);
}

/** The main action of a result: "Save NAME". */
export const saveButton = (file: File): HTMLElement =>
  html('button', { type: 'button', className: 'primary', onclick: () => save(file) }, `Save ${plainName(file.name)}`);

/** A quiet "Save", for a caption. */
export function saveLink(file: File): HTMLElement {
  const ariaLabel = `Save ${plainName(file.name)}`;
  return html('button', { type: 'button', className: 'link', ariaLabel, onclick: () => save(file) }, 'Save');
}
