// What was asked and what the answer means, in words that need no theory.

import type { About, Reply } from "./protocol.js";
import type { Task } from "./task.js";

const MOST_NAMES = 6;

export interface Plain {
  asked: string;
  verdict: string;
  meaning: string;
}

export function listing(names: readonly string[]): string {
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "";
  return names.slice(0, MOST_NAMES).join(", ") + more;
}

function states(count: number): string {
  return count === 1 ? "One state is enough." : `${count} states are enough, and no fewer will do.`;
}

/** The question, and what yes and no mean for it. */
function sentences({ question, by, inputs }: Task, { fields }: Reply): [asked: string, yes: string, no: string] {
  const [first, second] = inputs.map(({ name }) => name);
  const things = fields?.by === "traces" || by === "traces" ? "runs" : "words";
  if (question === "finite") {
    return [
      `Can a machine with finitely many states do exactly what ${first} does, step by step?`,
      typeof fields?.classes === "number" ? states(fields.classes) : "Such a machine exists.",
      "It can be in infinitely many situations, any two of which can be told apart from outside.",
    ];
  }
  if (question === "regular") {
    return [
      `Can a regular expression match exactly the words of ${first}?`,
      "A finite automaton accepts them, and so a regular expression can match them.",
      "Matching these words takes a memory without bound, which no regular expression has.",
    ];
  }
  if (by === "inclusion") {
    return [
      `Does ${second} allow all the ${things} of ${first}?`,
      "The first does nothing that the second forbids.",
      "The first can do something that the second forbids.",
    ];
  }
  if (fields?.by !== undefined || by === "language" || by === "traces") {
    return [
      `Do ${first} and ${second} have the same ${things}?`,
      `They have exactly the same ${things}.`,
      `One of them has ${things} that the other lacks.`,
    ];
  }
  return [
    `Can each of ${first} and ${second} copy every step of the other, for ever?`,
    "Nobody who watches their actions can tell them apart.",
    "One of them can do something that the other cannot copy.",
  ];
}

export function inPlainWords(task: Task, about: About, reply: Reply): Plain {
  const [question, yes, no] = sentences(task, reply);
  const hidden = Object.keys(about.actions).filter((name) => about.actions[name]);
  const asked = hidden.length === 0 ? question : `${question} These actions are hidden: ${listing(hidden)}.`;
  const [verdict, meaning] = {
    yes: ["Yes", yes] as const,
    no: ["No", no] as const,
    unknown: ["Unknown", "Neither yes nor no could be proved."] as const,
    error: ["No answer", "The input has a mistake, or does not fit this question."] as const,
  }[reply.answer];
  return { asked, verdict, meaning };
}
