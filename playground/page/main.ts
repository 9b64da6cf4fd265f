// Ties the controls to the engine.

import { find, make } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine, Failure } from "./engine.js";
import * as link from "./link.js";
import type { Export, Note, Question, Reply, Task } from "./protocol.js";
import { exportView, patternView, pictureView, pumpView } from "./views.js";

interface Example extends Partial<Task> {
  title: string;
  question: Question;
  inputs: Task["inputs"];
}

const SECONDS = 60;
const TYPING_PAUSE_MS = 400;
const MOST_FILE_BYTES = 32 << 20;
const MOST_ACTION_BUTTONS = 300;

const engine = new Engine();
const editors = [
  new Editor("left", "The input", askSoon, (file) => takeFile(0, file)),
  new Editor("right", "The second input", askSoon, (file) => takeFile(1, file)),
] as const;
const picker = find(HTMLSelectElement, "#examples");
const by = find(HTMLSelectElement, "#by");
const rule = find(HTMLSelectElement, "#rule");
const depth = find(HTMLInputElement, "#depth");
const entry = find(HTMLInputElement, "#entry");
const actions = find(HTMLElement, "#actions");
const stopButton = find(HTMLButtonElement, "#stop");
const progress = find(HTMLElement, "#progress");
const message = find(HTMLElement, "#message");
const answer = find(HTMLElement, "#answer");

let examples: Example[] = [];
let question: Question = "finite";
let visible: string[] | null = null;
let typingTimer = 0;
let clock = 0;
/** Counts the jobs, so that one that was overtaken changes nothing. */
let latest = 0;

function currentTask(): Task {
  const inputs: Task["inputs"] = [editors[0].input, editors[1].input];
  // A note finds its editor by the name of its file.
  if (inputs[0].name === inputs[1].name) {
    inputs[1].name = `other ${inputs[1].name}`;
  }
  return {
    question,
    inputs,
    by: by.value as Task["by"],
    rule: rule.value || null,
    depth: depth.valueAsNumber >= 1 ? Math.min(Math.floor(depth.valueAsNumber), 1000) : null,
    entry: entry.value.trim() || null,
    visible,
  };
}

function setTask(task: Omit<Example, "title">): void {
  question = task.question;
  document.body.dataset.question = question;
  find(HTMLInputElement, `[name=question][value=${question}]`).checked = true;
  const titles = examples.filter((example) => example.question === question).map(({ title }) => new Option(title));
  picker.replaceChildren(new Option("Your own", ""), ...titles);
  [editors[0].input, editors[1].input] = task.inputs;
  by.value = task.by ?? "behaviour";
  offerRules([], task.rule ?? null);
  depth.value = String(task.depth ?? "");
  entry.value = task.entry ?? "";
  visible = task.visible ?? null;
  void ask();
}

function showExample(example: Example | undefined): void {
  if (example !== undefined) {
    setTask(example);
    picker.value = example.title;
  }
}

function offerRules(names: string[], chosen: string | null): void {
  const all = chosen === null || names.includes(chosen) ? names : [chosen, ...names];
  rule.replaceChildren(new Option("the start rule", ""), ...all.map((name) => new Option(name)));
  rule.value = chosen ?? "";
  document.body.classList.toggle("has-rules", all.length > 0);
}

function askSoon(): void {
  picker.value = "";
  answer.ariaBusy = "true";
  clearTimeout(typingTimer);
  typingTimer = setTimeout(ask, TYPING_PAUSE_MS);
}

/** Runs the task with a clock and a stop button. It gives nothing if a later job has overtaken it. */
async function run(task: Task, wanted: Export | null): Promise<Reply | null> {
  const own = ++latest;
  const started = performance.now();
  let detail = "";
  clearInterval(clock);
  clock = setInterval(() => {
    progress.textContent = `Working for ${((performance.now() - started) / 1000).toFixed(0)} s${detail}`;
  }, 250);
  stopButton.disabled = false;
  const onProgress = (text: string): void => {
    detail = text;
  };
  const reply = await engine.ask({ ...task, seconds: SECONDS, export: wanted }, onProgress).catch(unknownAfter);
  if (own !== latest) {
    return null;
  }
  clearInterval(clock);
  stopButton.disabled = true;
  progress.textContent = "";
  return reply;
}

function unknownAfter(error: unknown): Reply {
  const isStopped = error instanceof Failure && error.kind === "stopped";
  const reason = isStopped ? error.message : `The work broke off, most likely for lack of memory (${error}).`;
  const text = `unknown\n  ${reason}`;
  return { answer: "unknown", text, fields: null, notes: [], actions: [], rules: [], picture: null, exported: null };
}

async function ask(): Promise<void> {
  clearTimeout(typingTimer);
  const task = currentTask();
  answer.ariaBusy = "true";
  const isProgram = task.inputs.some(({ name, format }) => format === "llvm" || name.endsWith(".ll"));
  document.body.classList.toggle("has-program", isProgram || task.entry !== null);
  const reply = await run(task, null);
  if (reply !== null) {
    show(task, reply);
    answer.ariaBusy = "false";
  }
}

function noteView({ is_error, side, line, message, help }: Note): HTMLElement {
  const item = make("li", { className: is_error ? "error" : "warning" });
  const editor = editors[side === 1 ? 1 : 0];
  if (line !== null) {
    const place = `${question === "same" ? `${editor.input.name}, line` : "Line"} ${line}`;
    item.append(make("button", { type: "button", onclick: () => editor.goTo(line) }, place), " ");
  }
  item.append(message, help === null ? "" : ` (${help})`);
  return item;
}

function show(task: Task, reply: Reply): void {
  for (const [side, editor] of editors.entries()) {
    editor.mark(reply.notes.filter((note) => note.side === side));
  }
  if (reply.rules.length > 0 || reply.answer !== "error") {
    offerRules(reply.rules, task.rule);
  }
  showActions(reply.actions);
  const fields = reply.fields ?? {};
  const [headline = "", ...lines] = reply.text.split("\n");
  answer.dataset.answer = reply.answer;
  answer.dataset.verdict = fields.verdict ?? reply.answer;
  answer.replaceChildren(
    make("h2", {}, reply.answer === "error" ? "The input has a mistake" : headline),
    make("ul", { className: "notes" }, ...reply.notes.map(noteView)),
    make("pre", { id: "report" }, lines.map((line) => line.slice("  ".length)).join("\n")),
  );
  if (fields.pump !== undefined) {
    answer.append(pumpView(fields.pump));
  }
  if (fields.pattern_javascript) {
    answer.append(patternView(fields, fields.pattern_javascript));
  }
  if (reply.picture !== null) {
    answer.append(pictureView(reply.picture));
  }
  const produce = (wanted: Export) => async (): Promise<string> => {
    const made = await run(task, wanted);
    if (typeof made?.exported !== "string") {
      throw new Error(made?.text ?? "Another question was asked in the meantime.");
    }
    return made.exported;
  };
  if (task.question === "finite" && reply.answer === "yes") {
    answer.append(exportView("The smallest finite system, as .aut", "quotient.aut", produce("quotient")));
  }
  if (task.question !== "regular" && fields.by === undefined && ["yes", "no"].includes(reply.answer)) {
    answer.append(exportView("A certificate for pds verify", "certificate.ron", produce("certificate")));
  }
}

function showActions(all: Reply["actions"]): void {
  const shown = new Set(all.filter(([, isSilent]) => !isSilent).map(([name]) => name));
  const focused = actions.contains(document.activeElement) ? document.activeElement?.textContent : null;
  const names = [...new Set(all.map(([name]) => name))].sort();
  const kept = new Set([...shown, ...names].slice(0, MOST_ACTION_BUTTONS + shown.size));
  const buttons = names
    .filter((name) => kept.has(name))
    .map((name) => {
      const onclick = (): void => {
        if (!shown.delete(name)) {
          shown.add(name);
        }
        visible = [...shown];
        void ask();
      };
      return make("button", { type: "button", ariaPressed: String(shown.has(name)), onclick }, name);
    });
  actions.replaceChildren(...buttons);
  buttons.find((button) => button.textContent === focused)?.focus();
}

async function takeFile(side: 0 | 1, file: File): Promise<void> {
  try {
    if (file.size > MOST_FILE_BYTES) {
      throw new Error("it has more than 32 MiB, which is a size for the command");
    }
    const text = await engine.run({ kind: "decode", bytes: new Uint8Array(await file.arrayBuffer()) });
    const inputs = currentTask().inputs;
    inputs[side] = { name: file.name, format: "", text };
    message.textContent = "";
    setTask({ question, inputs, by: by.value as Task["by"] });
  } catch (error) {
    message.textContent = `${file.name} cannot be read: ${error instanceof Error ? error.message : error}`;
  }
}

async function followLink(): Promise<void> {
  message.textContent = "";
  try {
    if (location.hash.length > 1) {
      setTask(await link.decode(location.hash.slice(1)));
      return;
    }
  } catch {
    message.textContent = "This link is broken, perhaps because it was cut short. Here is the first example instead.";
  }
  showExample(examples[0]);
}

async function share(): Promise<void> {
  history.replaceState(null, "", `#${await link.encode(currentTask())}`);
  message.textContent = "The address bar now has a link that holds this input.";
  await navigator.clipboard?.writeText(location.href).then(
    () => message.append(" It has been copied."),
    () => undefined,
  );
}

async function start(): Promise<void> {
  examples = (await (await fetch("examples.json")).json()) as Example[];
  const formats = JSON.parse(await engine.run({ kind: "formats" })) as string[];
  for (const editor of editors) {
    editor.offerFormats(formats);
  }
  for (const radio of document.querySelectorAll<HTMLInputElement>("[name=question]")) {
    radio.onchange = () => {
      // What the user has typed is kept, and asked the other question.
      const task = { ...currentTask(), question: radio.value as Question };
      if (picker.value === "") {
        setTask(task);
      } else {
        showExample(examples.find((example) => example.question === task.question));
      }
    };
  }
  picker.onchange = () => showExample(examples.find((example) => example.title === picker.value));
  by.onchange = rule.onchange = find(HTMLButtonElement, "#ask").onclick = ask;
  depth.oninput = entry.oninput = askSoon;
  stopButton.onclick = () => engine.stop();
  find(HTMLButtonElement, "#share").onclick = share;
  find(HTMLButtonElement, "#reset-actions").onclick = () => {
    visible = null;
    void ask();
  };
  // Otherwise the browser would leave the page to show a file that misses the editors.
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (file !== undefined && !event.defaultPrevented) {
      event.preventDefault();
      void takeFile(0, file);
    }
  });
  addEventListener("hashchange", followLink);
  await followLink();
}

start().catch((error: unknown) => {
  message.textContent = `The page could not start (${error}). It needs WebAssembly, and to be opened from a web server.`;
});
