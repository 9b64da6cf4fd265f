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

/** Buttons that copy a text, and that save it under this name. */
export function copyAndSave(name: string, text: () => string): HTMLElement {
  const copy = make("button", { type: "button" }, "Copy");
  copy.onclick = async () => {
    try {
      await navigator.clipboard.writeText(text());
      copy.textContent = "Copied";
    } catch {
      copy.textContent = "The browser forbids copying";
    }
  };
  const save = make("button", { type: "button" }, "Save");
  save.onclick = () => {
    const href = URL.createObjectURL(new Blob([text()], { type: "application/octet-stream" }));
    make("a", { href, download: name }).click();
    URL.revokeObjectURL(href);
  };
  return make("div", { className: "row" }, copy, save);
}
