// The parts of an answer that can be looked at and played with.

import { copyAndSave, make } from "./dom.js";
import type { Fields, Pump } from "./protocol.js";

const MOST_SYMBOLS_SHOWN = 60;
const MOST_ACTIONS_SHOWN = 400;
/** A pattern that is not safe could freeze the page on a longer word. */
const LONGEST_RISKY_WORD = 16;

/** An image runs no script, whatever its SVG holds. */
export function pictureView(svg: string): HTMLElement {
  const src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  const picture = make(
    "div",
    { className: "picture", tabIndex: 0 },
    make("img", { src, alt: "The answer as a graph" }),
  );
  return make("section", {}, picture);
}

function copies(word: string[], count: number): string[] {
  return Array.from({ length: count }, () => word).flat();
}

function spell(word: string[]): string {
  const rest = word.length > MOST_ACTIONS_SHOWN ? " …" : "";
  return word.length === 0 ? "nothing" : word.slice(0, MOST_ACTIONS_SHOWN).join(" ") + rest;
}

export function pumpView({ height, pile, base, stem, growth, turn, loop, tail }: Pump): HTMLElement {
  const slider = make("input", { type: "range", id: "height", min: "0", max: "12", value: "3" });
  const count = make("output");
  const stack = make("ol", { className: "stack", ariaLabel: "The stack, top first" });
  const rising = make("code", { id: "rising" });
  const falling = make("code", { id: "falling" });
  const update = (): void => {
    const n = slider.valueAsNumber;
    const tooLong = "a word too long to show";
    const box = (className: string) => (name: string) => make("li", { className }, name);
    const boxes = [
      ...copies(pile ?? ["…"], n + height)
        .slice(0, MOST_SYMBOLS_SHOWN)
        .map(box("pile")),
      ...(base ?? ["…"]).slice(0, MOST_SYMBOLS_SHOWN).map(box("base")),
    ];
    count.value = `n = ${n}`;
    stack.replaceChildren(...boxes);
    rising.textContent = stem && growth && turn ? spell([...stem, ...copies(growth, n + height), ...turn]) : tooLong;
    falling.textContent = loop && tail ? spell([...copies(loop, n), ...tail]) : tooLong;
  };
  slider.oninput = update;
  update();
  const words = make(
    "div",
    {},
    make("p", {}, "This builds the stack: ", rising),
    make("p", {}, "This reveals its height: ", falling),
  );
  return make(
    "section",
    {},
    make("h3", {}, "Let the stack grow"),
    make("label", { className: "row" }, slider, count),
    make("div", { className: "pump" }, stack, words),
  );
}

export function patternView(fields: Fields, literal: string): HTMLElement {
  const dialects: [string, string | null | undefined][] = [
    ["Python and Rust", fields.pattern],
    ["JavaScript", literal],
    ["PCRE", fields.pattern_pcre],
  ];
  const choice = make(
    "select",
    { ariaLabel: "Dialect" },
    ...dialects.map(([name, text]) => new Option(name, text ?? "")),
  );
  const shown = make("textarea", { id: "pattern", readOnly: true, rows: 3, value: choice.value, ariaLabel: "Pattern" });
  choice.onchange = () => {
    shown.value = choice.value;
  };
  const word = make("input", { id: "word", spellcheck: false, autocapitalize: "off" });
  const verdict = make("output", { id: "matches" });
  word.oninput = () => {
    if (fields.backtracking !== "linear" && word.value.length > LONGEST_RISKY_WORD) {
      verdict.value = "too long for this pattern, which can be slow";
      return;
    }
    try {
      const matches = new RegExp(literal.slice(1, -"/u".length), "u").test(word.value);
      verdict.value = matches ? "✓ matches" : "✗ does not match";
    } catch {
      verdict.value = "the pattern is too large for this browser";
    }
  };
  const buttons = copyAndSave("pattern.txt", () => choice.value);
  buttons.prepend(choice);
  const trial = make("label", { className: "row" }, "Try a word", word, verdict);
  return make("section", {}, make("h3", {}, "The pattern"), shown, buttons, trial);
}

/** A text that is only made when the user opens it. */
export function exportView(title: string, file: string, produce: () => Promise<string>): HTMLElement {
  const details = make("details", {}, make("summary", {}, title));
  details.addEventListener(
    "toggle",
    async () => {
      const area = make("textarea", { readOnly: true, rows: 8, value: "Working…", ariaLabel: title });
      details.append(area);
      try {
        const text = await produce();
        area.value = text.length > 1 << 20 ? "It is too long to show here, but it can be copied or saved." : text;
        details.append(copyAndSave(file, () => text));
      } catch (error) {
        area.value = error instanceof Error ? error.message : String(error);
      }
    },
    { once: true },
  );
  return details;
}
