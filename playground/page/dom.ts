// Every text reaches the page through these or `textContent`, and never as HTML. So a name such as <script> stays text.

/** The element that `selector` finds, which must be of this kind. */
export function find<T extends Element>(kind: new () => T, selector: string, within: ParentNode = document): T {
  const found = within.querySelector(selector);
  if (!(found instanceof kind)) {
    throw new Error(`the page has no ${selector}`);
  }
  return found;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function button(label: string, onclick: () => unknown): HTMLButtonElement {
  return make("button", { type: "button", onclick }, label);
}

/** Says whether the value has changed. Writing the same value again would move the caret, and break the browser's undo. */
export function setValue(control: HTMLInputElement | HTMLTextAreaElement, value: string): boolean {
  const isNew = control.value !== value;
  if (isNew) {
    control.value = value;
  }
  return isNew;
}

/** `none` is the label of the empty value. The chosen value is always offered, so that the control shows what counts. */
export function setOptions(select: HTMLSelectElement, none: string, names: readonly string[], chosen: string): void {
  const values = ["", ...(chosen === "" || names.includes(chosen) ? [] : [chosen]), ...names];
  const { options } = select;
  if (options.length !== values.length || values.some((value, at) => options[at]?.value !== value)) {
    select.replaceChildren(...values.map((value) => new Option(value, value)));
  }
  find(HTMLOptionElement, "option", select).text = none;
  select.value = chosen;
}

export function saveButton(label: string, name: string, text: () => string): HTMLButtonElement {
  return button(label, () => {
    const href = URL.createObjectURL(new Blob([text()], { type: "application/octet-stream" }));
    make("a", { href, download: name }).click();
    URL.revokeObjectURL(href);
  });
}

/** It says "Copied" only for a moment, since the clipboard may soon hold something else. */
export function copyButton(text: () => string): HTMLButtonElement {
  const MOMENT_MS = 2000;
  const copy = button("Copy", async () => {
    try {
      await navigator.clipboard.writeText(text());
      copy.textContent = "Copied";
      setTimeout(() => copy.replaceChildren("Copy"), MOMENT_MS);
    } catch {
      copy.textContent = "The browser forbids copying";
    }
  });
  return copy;
}
