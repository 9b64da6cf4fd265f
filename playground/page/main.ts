// Ties the controls to the task. Each control makes a new task and hands it to `change`, which draws all controls from it
// and asks the library. Nothing else writes to a control, and nothing reads the question from one.

import { Actions } from "./actions.js";
import { type Handlers, showAnswer, showWaiting } from "./answer.js";
import { find, make, setOptions, setValue } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import * as link from "./link.js";
import { type About, NOTHING_KNOWN, type Offer } from "./protocol.js";
import { run, stop } from "./runs.js";
import {
  askedAs,
  blankTask,
  type Comparison,
  checkedTask,
  hasSameTexts,
  type Input,
  type Question,
  type Task,
  withActions,
  withInput,
} from "./task.js";
import { Work } from "./work.js";

const TYPING_PAUSE_MS = 400;
const MOST_FILE_BYTES = 32 << 20;

const editors = ["left", "right"].map((id, side) => {
  const onInput = (input: Input): void => change(withInput(current(), side, input), "typed");
  return new Editor(id, side === 0 ? "The input" : "The second input", onInput, (file) => takeFile(side, file));
});
const actions = new Actions((visible, hidden) =>
  change(withActions(withActions(current(), visible, true), hidden, false)),
);
const radios = [...document.querySelectorAll<HTMLInputElement>("[name=question]")];
const picker = find(HTMLSelectElement, "#examples");
const earlier = find(HTMLSelectElement, "#earlier");
const undo = find(HTMLButtonElement, "#undo");
const by = find(HTMLSelectElement, "#by");
const rule = find(HTMLSelectElement, "#rule");
const depth = find(HTMLInputElement, "#depth");
const entry = find(HTMLSelectElement, "#entry");
const word = find(HTMLInputElement, "#word");
const trials = find(HTMLElement, "#trials");
const message = find(HTMLElement, "#message");

let examples: { title: string; task: Task }[] = [];
let formats: string[] = [];
const work = new Work((task) => examples.some((example) => hasSameTexts(example.task, task)));
/** What the library has last said about the inputs. It gives the controls their choices, and is no part of the task. */
let about: About = NOTHING_KNOWN;
/** Counts the changes, so that a reply to an earlier task is dropped. */
let revision = 0;
let typingTimer = 0;

function current(): Task {
  return work.taskOf(work.question) ?? blankTask(work.question);
}

/** The last own text of this question that something has replaced. */
function wayBack(): Task | undefined {
  return work.earlier.find((old) => old.question === work.question && !hasSameTexts(old, current()));
}

function draw(): void {
  const task = current();
  document.body.dataset.question = task.question;
  for (const radio of radios) {
    radio.checked = radio.value === task.question;
  }
  const offered = examples.filter((example) => example.task.question === task.question);
  const alike = offered.filter((example) => hasSameTexts(example.task, task));
  const shown = alike.find((example) => example.task.rule === task.rule) ?? alike[0];
  setOptions(
    picker,
    "Your own",
    offered.map(({ title }) => title),
    shown?.title ?? "",
  );
  const describe = ({ inputs: [{ name, text }] }: Task): string => `${name}: ${text.trim().slice(0, 30)}`;
  earlier.replaceChildren(
    new Option("Choose", ""),
    ...work.earlier.map((old, at) => new Option(describe(old), `${at}`)),
  );
  find(HTMLElement, "#history").hidden = work.earlier.length === 0;
  undo.hidden = wayBack() === undefined;
  find(HTMLElement, "#unsaved").hidden = !work.isUnsaved;
  for (const [side, input] of task.inputs.entries()) {
    editors[side]?.draw(input, formats, about.files[side]?.[0]);
  }
  by.value = task.by;
  setOptions(
    rule,
    about.first_rule === null ? "the start rule" : `the first, ${about.first_rule}`,
    about.rules,
    task.rule ?? "",
  );
  setValue(depth, task.depth);
  setOptions(entry, "main, by default", about.functions, task.entry ?? "");
  setValue(word, task.word);
  document.body.classList.toggle("has-rules", about.rules.length > 0);
  document.body.classList.toggle("has-program", about.functions.length > 0);
}

/** A task that is `new` takes the place of the old one, which is kept. After one that is `typed` more keys may follow. */
function change(task: Task, how: "clicked" | "typed" | "new" = "clicked"): void {
  if (how === "new") {
    work.replace(task);
  } else {
    work.edit(task);
  }
  // The address no longer holds what the page shows, and a reload must not bring its task back.
  if (location.hash !== "") {
    history.replaceState(null, "", location.pathname + location.search);
  }
  message.textContent = "";
  revision += 1;
  draw();
  showWaiting();
  trials.replaceChildren();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(ask, how === "typed" ? TYPING_PAUSE_MS : 0);
}

function accept(offer: Offer): void {
  const task = current();
  if (offer.kind === "ask") {
    change(askedAs(task, offer.question), "new");
  } else if (offer.kind === "hide") {
    change(withActions(task, [offer.action], false));
  } else {
    change(offer.kind === "compare" ? { ...task, by: offer.by } : { ...task, rule: null });
  }
}

const handlers: Handlers = {
  goTo: (side, line) => editors[side]?.goTo(line),
  accept,
  async produce(task, wanted) {
    const reply = await run(task, wanted);
    if (reply.exported === null) {
      throw new Error(reply.text);
    }
    return reply.exported;
  },
};

function learn(known: About): void {
  about = known;
  const task = current();
  const { only } = task;
  if (only !== null && known.files.length > 0) {
    const others = Object.keys(known.actions).filter((name) => !only.includes(name));
    work.edit(withActions(withActions(task, only, true), others, false));
  }
  actions.draw(known.actions);
  draw();
}

async function ask(): Promise<void> {
  const [own, task] = [revision, current()];
  const reply = await run(task, "answer", (known) => own === revision && learn(known));
  if (own === revision) {
    stop("certificate", "quotient");
    for (const [side, editor] of editors.entries()) {
      editor.mark(reply.notes.filter((note) => note.side === side));
    }
    showAnswer(task, about, reply, handlers);
    await (task.word === "" ? undefined : tryWord());
  }
}

async function tryWord(): Promise<void> {
  const [own, task] = [revision, current()];
  const reply = await run(task, "trial");
  if (own === revision && task.word === current().word) {
    const lines = reply.trials.map(([isAccepted, explanation], side) => {
      const verdict = `${isAccepted ? "✓" : "✗"} ${task.inputs[side]?.name} ${isAccepted ? "has" : "lacks"} this word.`;
      return make("li", {}, `${verdict} `, make("code", {}, explanation));
    });
    const reason = reply.notes.find((note) => note.is_error)?.message ?? reply.text;
    trials.replaceChildren(...(lines.length > 0 ? lines : [make("li", {}, `It cannot be tried: ${reason}`)]));
  }
}

/** Each question keeps its own task. One that has nothing of the user's own gets the text that is on the screen. */
function switchTo(question: Question): void {
  const [here, there] = [current(), work.taskOf(question)];
  if (there !== undefined && work.isOwn(there)) {
    change(there);
  } else if (work.isOwn(here)) {
    change(askedAs(here, question), "new");
  } else {
    change(there ?? examples.find(({ task }) => task.question === question)?.task ?? blankTask(question));
  }
}

async function takeFile(side: number, file: File): Promise<void> {
  const { question } = work;
  const reader = new Engine();
  try {
    if (file.size > MOST_FILE_BYTES) {
      throw new Error("it has more than 32 MiB, which is too much for this page");
    }
    const decoded = await reader.run({ kind: "decode", bytes: new Uint8Array(await file.arrayBuffer()) });
    const old = work.taskOf(question) ?? blankTask(question);
    const task = withInput(old, side, { name: file.name, format: "", text: decoded.replace(/\r\n?/g, "\n") });
    // Two automata from JFLAP are an exercise about languages, whatever the files before them were compared by.
    const areJflap = ({ inputs }: Task): boolean => inputs.every(({ text }) => text.includes("<structure"));
    change(areJflap(task) && !areJflap(old) ? { ...task, by: "auto" } : task, "new");
  } catch (error) {
    message.textContent = `${file.name} cannot be read: ${error instanceof Error ? error.message : error}`;
  } finally {
    reader.discard();
  }
}

/** Shows the task of the address. If there is none, or it is broken, the page goes on with `fallback`. */
async function followLink(fallback: () => Task): Promise<void> {
  const fragment = location.hash.slice(1);
  const linked = fragment === "" ? undefined : await link.decode(fragment).catch(() => null);
  change(linked ?? fallback(), "new");
  if (linked === null) {
    message.textContent = "This link is broken, perhaps because it was cut short. The editors are as they were.";
  }
}

async function share(): Promise<void> {
  const [own, task] = [revision, current()];
  // The last answer may be for an earlier task. Reading the inputs again tells what this one uses.
  let known = about;
  if (find(HTMLElement, "#answer").ariaBusy === "true") {
    await run({ ...task, word: "" }, "trial", (fresh) => {
      known = fresh;
    });
  }
  const fragment = await link.encode(task, known);
  if (own !== revision) {
    return;
  }
  history.replaceState(null, "", `#${fragment}`);
  const said = "The address bar now has a link that holds this input.";
  message.textContent = said;
  const isCopied = await navigator.clipboard?.writeText(location.href).then(
    () => true,
    () => false,
  );
  if (isCopied && own === revision) {
    message.textContent = `${said} It has been copied.`;
  }
}

function connectControls(): void {
  const bringBack = (task: Task | undefined): void => (task === undefined ? draw() : change(task, "new"));
  for (const radio of radios) {
    radio.onchange = () => switchTo(radio.value as Question);
  }
  picker.onchange = () => bringBack(examples.find((example) => example.title === picker.value)?.task);
  earlier.onchange = () => bringBack(work.earlier[Number.parseInt(earlier.value, 10)]);
  undo.onclick = () => bringBack(wayBack());
  find(HTMLButtonElement, "#forget").onclick = () => {
    if (confirm("Delete all earlier work from this browser? The texts of the three questions stay.")) {
      work.forgetEarlier();
      draw();
    }
  };
  by.onchange = () => change({ ...current(), by: by.value as Comparison });
  rule.onchange = () => change({ ...current(), rule: rule.value || null });
  entry.onchange = () => change({ ...current(), entry: entry.value || null });
  depth.oninput = () => change({ ...current(), depth: depth.value }, "typed");
  word.oninput = () => {
    work.edit({ ...current(), word: word.value });
    void tryWord();
  };
  find(HTMLButtonElement, "#try").onclick = tryWord;
  find(HTMLButtonElement, "#ask").onclick = () => change(current());
  find(HTMLButtonElement, "#reset-actions").onclick = () => change({ ...current(), hidden: [], shown: [], only: null });
  find(HTMLButtonElement, "#share").onclick = share;
  // Otherwise the browser would leave the page to show a file that misses the editors.
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (file !== undefined && !event.defaultPrevented) {
      event.preventDefault();
      void takeFile(0, file);
    }
  });
  addEventListener("hashchange", () => followLink(current));
}

async function start(): Promise<void> {
  connectControls();
  draw();
  const listed = (await (await fetch("examples.json")).json()) as { title: string }[];
  examples = listed.map((example) => ({ title: example.title, task: checkedTask(example) }));
  await followLink(() => work.taskOf(work.question) ?? examples[0]?.task ?? current());
  const lister = new Engine();
  formats = JSON.parse(await lister.run({ kind: "formats" })) as string[];
  lister.discard();
  draw();
}

start().catch((error: unknown) => {
  message.textContent = `The page could not start (${error}). It needs WebAssembly, and to be opened from a web server.`;
});
