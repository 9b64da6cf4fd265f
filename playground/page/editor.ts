// A text area with line numbers, marks on the lines that notes point at, and a way to take in a file.

import { find, make, setOptions, setValue } from "./dom.js";
import type { Note } from "./protocol.js";
import type { Input } from "./task.js";

/** The same as `--line` in the style sheet. */
const LINE_PIXELS = 20;

export class Editor {
  readonly root: HTMLElement;
  private readonly name: HTMLInputElement;
  private readonly format: HTMLSelectElement;
  private readonly area: HTMLTextAreaElement;
  private readonly numbers: HTMLElement;
  private readonly marks: HTMLElement;

  constructor(id: string, label: string, onChange: (input: Input) => void, onFile: (file: File) => void) {
    this.root = find(HTMLElement, `#${id}`);
    this.root.append(find(HTMLTemplateElement, "#editor").content.cloneNode(true));
    this.name = find(HTMLInputElement, ".name", this.root);
    this.format = find(HTMLSelectElement, ".format", this.root);
    this.area = find(HTMLTextAreaElement, "textarea", this.root);
    this.numbers = find(HTMLElement, ".numbers", this.root);
    this.marks = find(HTMLElement, ".marks", this.root);
    this.area.ariaLabel = label;
    const changed = (): void => onChange({ name: this.name.value, format: this.format.value, text: this.area.value });
    this.name.oninput = this.format.onchange = this.area.oninput = changed;
    this.area.onscroll = () => {
      this.numbers.style.translate = this.marks.style.translate = `0 ${-this.area.scrollTop}px`;
    };
    const take = (files: FileList | null | undefined): void => {
      if (files?.[0] !== undefined) {
        onFile(files[0]);
      }
    };
    const chooser = find(HTMLInputElement, "[type=file]", this.root);
    find(HTMLButtonElement, ".open", this.root).onclick = () => chooser.click();
    chooser.onchange = () => {
      take(chooser.files);
      chooser.value = "";
    };
    this.root.ondrop = (event) => {
      if (event.dataTransfer?.files.length) {
        event.preventDefault();
        take(event.dataTransfer.files);
      }
    };
  }

  /** `readAs` is the format that the text was found to have. */
  draw({ name, format, text }: Input, formats: readonly string[], readAs: string | undefined): void {
    setValue(this.name, name);
    setOptions(this.format, format === "" && readAs ? `read as ${readAs}` : "any format", formats, format);
    if (setValue(this.area, text)) {
      this.area.scrollTop = 0;
    }
    const lines = text.split("\n");
    this.numbers.textContent = lines.map((_, index) => index + 1).join("\n");
  }

  mark(notes: Note[]): void {
    this.marks.replaceChildren();
    for (const { line, is_error } of notes) {
      if (line !== null) {
        const mark = make("div", { className: is_error ? "error" : "warning" });
        mark.dataset.line = String(line);
        mark.style.top = `${(line - 1) * LINE_PIXELS}px`;
        this.marks.append(mark);
      }
    }
  }

  goTo(line: number): void {
    const lines = this.area.value.split("\n", line);
    const end = lines.join("\n").length;
    this.area.focus();
    this.area.setSelectionRange(end - (lines.at(-1)?.length ?? 0), end);
    this.area.scrollTop = (line - 4) * LINE_PIXELS;
  }
}
