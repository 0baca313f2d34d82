import { byId, html } from '../page/dom.js';
import { onFiles } from '../page/form.js';
import { plainName, size } from '../page/text.js';

/** A file input and the list of what it holds. Choices add up, since copies are seldom in one folder. */
export class ChosenFiles {
  files: File[] = [];
  private readonly input: HTMLInputElement;

  constructor(
    id: string,
    private readonly onChange: () => void,
  ) {
    this.input = byId(id, HTMLInputElement);
    onFiles(this.input, (files) => this.set(this.input.multiple ? [...this.files, ...files] : files));
  }

  private set(files: File[]): void {
    this.files = files;
    byId(`${this.input.id}-list`, HTMLElement).replaceChildren(...files.map((file, index) => this.item(file, index)));
    this.onChange();
  }

  private item(file: File, index: number): HTMLElement {
    const name = plainName(file.name);
    const onclick = () => {
      this.input.focus();
      this.set(this.files.toSpliced(index, 1));
    };
    const remove = html(
      'button',
      { type: 'button', className: 'link', ariaLabel: `Remove ${name}`, onclick },
      'Remove',
    );
    return html('li', {}, html('bdi', {}, name), html('span', { className: 'note' }, size(file.size)), remove);
  }
}
