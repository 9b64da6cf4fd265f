// The one state of the page. The controls are drawn from it, and the library's question is made from it.

export const QUESTIONS = ["finite", "same", "regular"] as const;
export const COMPARISONS = ["auto", "behaviour", "language", "traces", "inclusion"] as const;
export type Question = (typeof QUESTIONS)[number];
export type Comparison = (typeof COMPARISONS)[number];

export interface Input {
  readonly name: string;
  /** If it is empty, the name and the text decide. */
  readonly format: string;
  readonly text: string;
}

/** All that the user has entered for one question. It is never changed, only replaced. */
export interface Task {
  readonly question: Question;
  readonly inputs: readonly [Input, Input];
  readonly by: Comparison;
  readonly rule: string | null;
  /** As it was typed, so that a wrong number can be refused. */
  readonly depth: string;
  readonly entry: string | null;
  /** The actions that the user has hidden, and those that they have shown. An action that is new is in neither list. */
  readonly hidden: readonly string[];
  readonly shown: readonly string[];
  /** An example may say which actions are visible. That turns into the two lists as soon as all its actions are known. */
  readonly only: readonly string[] | null;
  /** The word to try. */
  readonly word: string;
}

const NO_INPUT: Input = { name: "second", format: "", text: "" };

export function blankTask(question: Question): Task {
  const inputs = [{ ...NO_INPUT, name: "input" }, NO_INPUT] as const;
  return {
    question,
    inputs,
    by: "auto",
    rule: null,
    depth: "",
    entry: null,
    hidden: [],
    shown: [],
    only: null,
    word: "",
  };
}

export function withInput(task: Task, side: number, input: Input): Task {
  return { ...task, inputs: side === 0 ? [input, task.inputs[1]] : [task.inputs[0], input], only: null };
}

/** The same first input, with its settings, under another question. */
export function askedAs(task: Task, question: Question): Task {
  return { ...task, question, inputs: [task.inputs[0], NO_INPUT], by: "auto" };
}

/** Makes these actions visible or hidden, and leaves the others as they are. */
export function withActions(task: Task, names: readonly string[], areVisible: boolean): Task {
  const changed = new Set(names);
  const listed = (old: readonly string[], adds: boolean): string[] => [
    ...old.filter((name) => !changed.has(name)),
    ...(adds ? names : []),
  ];
  return { ...task, hidden: listed(task.hidden, !areVisible), shown: listed(task.shown, areVisible), only: null };
}

export function hasSameTexts(one: Task, other: Task): boolean {
  return one.inputs.every((input, side) => input.text === other.inputs[side]?.text);
}

/** A task from a link or from the browser's storage, which may be broken or from an older page. It throws if it is none. */
export function checkedTask(data: unknown): Task {
  const given = data as Partial<Task> & { visible?: string[] | null };
  const isOld = "visible" in given;
  const task: Task = {
    ...blankTask("finite"),
    ...given,
    depth: String(given.depth ?? ""),
    // On the older page, "behaviour" left the choice to the library.
    ...(isOld && { only: given.visible ?? null, by: given.by === "behaviour" ? "auto" : (given.by ?? "auto") }),
  };
  const { question, inputs, by, rule, depth, entry, hidden, shown, only, word } = task;
  const texts = inputs.flatMap(({ name, format, text }) => [name, format, text]);
  const lists = [hidden, shown, only ?? []];
  const isWellFormed =
    QUESTIONS.includes(given.question as Question) &&
    COMPARISONS.includes(by) &&
    given.inputs?.length === 2 &&
    lists.every(Array.isArray) &&
    [...texts, ...lists.flat(), rule ?? "", entry ?? "", word].every((value) => typeof value === "string");
  if (!isWellFormed) {
    throw new Error("this is no task");
  }
  const checked = { question, inputs, by, rule, depth, entry, hidden, shown, only, word };
  return question === "same" ? checked : askedAs(checked, question);
}
