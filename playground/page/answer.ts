// Draws the answer to one task.

import { button, find, make } from "./dom.js";
import { inPlainWords } from "./plain.js";
import type { About, Note, Offer, Reply, Wanted } from "./protocol.js";
import type { Task } from "./task.js";
import { exportView, patternView, pictureView, pumpView } from "./views.js";

/** What the buttons in an answer do. */
export interface Handlers {
  goTo: (side: number, line: number) => void;
  accept: (offer: Offer) => void;
  produce: (task: Task, wanted: Wanted) => Promise<string>;
}

const answer = find(HTMLElement, "#answer");
/** On a narrow screen the answer is out of sight, so this bar repeats its verdict. */
const glance = find(HTMLButtonElement, "#glance");
glance.onclick = () => answer.scrollIntoView();

/** Marks what is shown as belonging to an earlier task. */
export function showWaiting(): void {
  answer.ariaBusy = "true";
  glance.textContent = "Working…";
}

function labelOf(offer: Offer): string {
  switch (offer.kind) {
    case "hide":
      return `Hide ${offer.action}`;
    case "ask":
      return offer.question === "regular" ? "Ask whether it is regular" : "Ask whether it is finite";
    case "compare":
      return `Compare by ${offer.by}`;
    case "rule":
      return "Take the default rule";
  }
}

function noteView({ is_error, side, line, message, help, offer }: Note, task: Task, handlers: Handlers): HTMLElement {
  const item = make("li", { className: is_error ? "error" : "warning" });
  const file = task.question === "same" && side !== null ? task.inputs[side]?.name : undefined;
  if (line !== null) {
    const place = file === undefined ? `Line ${line}` : `${file}, line ${line}`;
    item.append(
      button(place, () => handlers.goTo(side ?? 0, line)),
      " ",
    );
  } else if (file !== undefined) {
    item.append(`${file}: `);
  }
  item.append(message, help === null ? "" : ` (${help})`);
  if (offer !== null) {
    item.append(
      " ",
      button(labelOf(offer), () => handlers.accept(offer)),
    );
  }
  return item;
}

function forShell(word: string): string {
  return /^[\w./=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function exportViews(task: Task, about: About, { answer, fields }: Reply, handlers: Handlers): HTMLElement[] {
  const taken = new Set(["quotient.aut", "certificate.ron"]);
  const inputs = about.files.map(([, wanted], side): [string, string] => {
    // A browser would change an awkward name when it saves the file.
    const plain = wanted.replace(/[^\w.-]/g, "_").replace(/^[.-]/, "_");
    const name = taken.has(plain) ? `input-${side + 1}-${plain}` : plain;
    taken.add(name);
    return [name, task.inputs[side]?.text ?? ""];
  });
  const view = (title: string, wanted: Wanted, verb: string, file: string, more: string[]): HTMLElement => {
    const command = ["pds", verb, ...inputs.map(([name]) => name), file, ...about.options, ...more]
      .map(forShell)
      .join(" ");
    return exportView({ title, file, command, inputs, produce: () => handlers.produce(task, wanted) });
  };
  const views = [];
  if (task.question === "finite" && answer === "yes") {
    const silent = fields?.silent_label === undefined ? [] : [`--silent=${fields.silent_label}`];
    views.push(view("The smallest finite system, as .aut", "quotient", "equiv", "quotient.aut", silent));
  }
  if (task.question !== "regular" && fields?.by === undefined && (answer === "yes" || answer === "no")) {
    views.push(view("A certificate that proves this answer", "certificate", "verify", "certificate.ron", []));
  }
  return views;
}

export function showAnswer(task: Task, about: About, reply: Reply, handlers: Handlers): void {
  const fields = reply.fields ?? {};
  const { asked, verdict, meaning } = inPlainWords(task, about, reply);
  const [headline = "", ...lines] = reply.text.split("\n");
  answer.dataset.answer = glance.dataset.answer = reply.answer;
  answer.dataset.verdict = fields.verdict ?? reply.answer;
  glance.textContent = `${verdict}. ${meaning}`;
  answer.replaceChildren(
    make("p", { id: "asked" }, asked),
    make("h2", {}, `${verdict}. ${meaning}`),
    make("ul", { className: "notes" }, ...reply.notes.map((note) => noteView(note, task, handlers))),
    make("h3", { id: "headline" }, headline),
    make("pre", { id: "report" }, lines.map((line) => line.slice("  ".length)).join("\n")),
  );
  if (typeof fields.classes === "number") {
    answer.append(make("p", { className: "aside" }, "A class is one state of that smallest machine."));
  }
  if (fields.pump !== undefined) {
    answer.append(pumpView(fields.pump));
  }
  if (fields.pattern_javascript) {
    answer.append(patternView(fields, fields.pattern_javascript));
  }
  if (reply.picture !== null) {
    answer.append(pictureView(reply.picture));
  }
  answer.append(...exportViews(task, about, reply, handlers));
  answer.ariaBusy = "false";
}
