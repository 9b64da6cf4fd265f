// The buttons that hide and show actions, and the search among them.

import { find, make } from "./dom.js";
import { listing } from "./plain.js";
import type { About } from "./protocol.js";

const MOST_BUTTONS = 300;

/** Gets the actions to show, and those to hide. */
type OnChoice = (visible: string[], hidden: string[]) => void;

export class Actions {
  private readonly root = find(HTMLElement, "#hiding");
  private readonly list = find(HTMLElement, "#actions");
  private readonly search = find(HTMLInputElement, "#search");
  private readonly summary = find(HTMLElement, "#hidden");
  /** For each action, whether it is hidden. */
  private all = new Map<string, boolean>();

  constructor(private readonly onChoice: OnChoice) {
    this.search.oninput = () => this.redraw();
    find(HTMLButtonElement, "#only").onclick = () => onChoice(this.names(true), this.names(false));
    find(HTMLButtonElement, "#show").onclick = () => onChoice(this.names(true), []);
    find(HTMLButtonElement, "#hide").onclick = () => onChoice([], this.names(true));
  }

  draw(actions: About["actions"]): void {
    this.all = new Map(Object.entries(actions));
    this.redraw();
  }

  /** Those that the search finds, or all others. Each word of the search finds the names that contain it. */
  private names(areFound: boolean): string[] {
    const words = this.search.value.toLowerCase().trim().split(/\s+/);
    const isFound = (name: string): boolean => words.some((word) => name.toLowerCase().includes(word));
    return [...this.all.keys()].filter((name) => isFound(name) === areFound);
  }

  private redraw(): void {
    const focused = this.list.contains(document.activeElement) ? document.activeElement?.textContent : null;
    const found = this.names(true);
    const buttons = found.slice(0, MOST_BUTTONS).map((name) => {
      const isHidden = this.all.get(name);
      const onclick = (): void => (isHidden ? this.onChoice([name], []) : this.onChoice([], [name]));
      return make("button", { type: "button", ariaPressed: String(!isHidden), onclick }, name);
    });
    const more = found.length > MOST_BUTTONS ? `and ${found.length - MOST_BUTTONS} more, which a search can find` : "";
    this.list.replaceChildren(...buttons, more);
    buttons.find((button) => button.textContent === focused)?.focus();
    const hidden = [...this.all.keys()].filter((name) => this.all.get(name));
    this.summary.textContent = hidden.length === 0 ? "No action is hidden." : `Hidden: ${listing(hidden)}.`;
    this.root.hidden = this.all.size === 0;
  }
}
