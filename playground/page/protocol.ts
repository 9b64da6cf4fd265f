// What the page and the bridge say to each other. `request.rs`, `setup.rs` and `reply.rs` in `bridge/` explain the fields.

import type { Comparison, Question, Task } from "./task.js";

export type Wanted = "answer" | "certificate" | "quotient" | "trial";

export interface Request extends Task {
  seconds: number;
  wanted: Wanted;
}

export interface About {
  actions: Record<string, boolean>;
  rules: string[];
  first_rule: string | null;
  functions: string[];
  files: [format: string, name: string][];
  options: string[];
}

export const NOTHING_KNOWN: About = { actions: {}, rules: [], first_rule: null, functions: [], files: [], options: [] };

export type Offer =
  | { kind: "hide"; action: string }
  | { kind: "ask"; question: Question }
  | { kind: "compare"; by: Comparison }
  | { kind: "rule" };

export interface Note {
  is_error: boolean;
  side: number | null;
  line: number | null;
  message: string;
  help: string | null;
  offer: Offer | null;
}

/** Words and stacks that are too long are null. */
export interface Pump {
  height: number;
  pile: string[] | null;
  base: string[] | null;
  stem: string[] | null;
  growth: string[] | null;
  turn: string[] | null;
  loop: string[] | null;
  tail: string[] | null;
}

/** Those fields of `pds … --json` that the page looks at. */
export interface Fields {
  verdict?: string;
  by?: string;
  rule?: string;
  classes?: number | null;
  states?: number | null;
  silent_label?: string;
  pump?: Pump;
  pattern?: string | null;
  pattern_javascript?: string | null;
  pattern_pcre?: string | null;
}

export interface Reply {
  answer: "yes" | "no" | "unknown" | "error";
  text: string;
  fields: Fields | null;
  notes: Note[];
  picture: string | null;
  exported: string | null;
  trials: [isAccepted: boolean, explanation: string][];
}

export type Job = { kind: "ask"; request: Request } | { kind: "decode"; bytes: Uint8Array } | { kind: "formats" };

export type Message =
  | { kind: "progress"; text: string }
  | { kind: "about"; about: About }
  | { kind: "done"; result: string; memory: number }
  | { kind: "refused"; reason: string }
  | { kind: "crashed"; reason: string };
