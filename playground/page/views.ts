// The parts of an answer that can be looked at and played with.

import { button, copyButton, make, saveButton } from "./dom.js";
import type { Fields, Pump } from "./protocol.js";

const MOST_SYMBOLS_SHOWN = 60;
const MOST_ACTIONS_SHOWN = 400;
const ZOOM_STEP = 1.5;

/** An image runs no script, whatever its SVG holds. */
export function pictureView(svg: string): HTMLElement {
  const image = make("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt: "The answer as a graph" });
  const setWidth = (width: string): void => {
    image.style.width = width;
    image.style.maxWidth = width;
  };
  const zoom = (factor: number) => () => setWidth(`${Math.max(image.width * factor, 40)}px`);
  const controls = make(
    "div",
    { className: "row" },
    button("Zoom in", zoom(ZOOM_STEP)),
    button("Zoom out", zoom(1 / ZOOM_STEP)),
    button("Fit", () => setWidth("")),
    saveButton("Save the picture", "answer.svg", () => svg),
  );
  return make("section", {}, make("div", { className: "picture", tabIndex: 0 }, image), controls);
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
  const copy = copyButton(() => choice.value);
  choice.onchange = () => {
    shown.value = choice.value;
    copy.textContent = "Copy";
  };
  const save = saveButton("Save", "pattern.regex", () => choice.value);
  return make(
    "section",
    {},
    make("h3", {}, "The pattern"),
    shown,
    make("div", { className: "row" }, choice, copy, save),
  );
}

/** A file that is only made when the user opens its section. */
export interface Exported {
  title: string;
  file: string;
  produce: () => Promise<string>;
  /** The command that checks the file, and the name and the text of each input that it reads. */
  command: string;
  inputs: [name: string, text: string][];
}

export function exportView({ title, file, produce, command, inputs }: Exported): HTMLElement {
  const body = make("div");
  const attempt = async (): Promise<void> => {
    const area = make("textarea", { readOnly: true, rows: 8, value: "Working…", ariaLabel: title });
    body.replaceChildren(area);
    try {
      const text = await produce();
      area.value = text.length > 1 << 20 ? "It is too long to show here, but it can be copied or saved." : text;
      const saves = inputs.map(([name, content]) => saveButton(`Save ${name}`, name, () => content));
      body.append(
        make(
          "div",
          { className: "row" },
          copyButton(() => text),
          saveButton(`Save ${file}`, file, () => text),
          ...saves,
        ),
        make("p", {}, "With these files in one folder, this checks it on your own machine:"),
        make("pre", { className: "command" }, command),
      );
    } catch (error) {
      area.value = error instanceof Error ? error.message : String(error);
      body.append(button("Try again", attempt));
    }
  };
  const details = make("details", {}, make("summary", {}, title), body);
  details.addEventListener("toggle", attempt, { once: true });
  return details;
}
