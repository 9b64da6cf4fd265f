// What the page and the bridge say to each other. `bridge/request.rs` and `bridge/reply.rs` explain the fields.

export const QUESTIONS = ["finite", "same", "regular"] as const;
export const COMPARISONS = ["behaviour", "language", "traces", "inclusion"] as const;
export type Question = (typeof QUESTIONS)[number];
export type Export = "certificate" | "quotient";

export interface Input {
  name: string;
  format: string;
  text: string;
}

/** All that the user has entered. A link holds this. */
export interface Task {
  question: Question;
  inputs: [Input, Input];
  by: (typeof COMPARISONS)[number];
  rule: string | null;
  depth: number | null;
  entry: string | null;
  visible: string[] | null;
}

export interface Request extends Task {
  seconds: number;
  export: Export | null;
}

export interface Note {
  is_error: boolean;
  side: number | null;
  line: number | null;
  message: string;
  help: string | null;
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
  pump?: Pump;
  pattern?: string | null;
  pattern_javascript?: string | null;
  pattern_pcre?: string | null;
  backtracking?: string | null;
}

export interface Reply {
  answer: "yes" | "no" | "unknown" | "error";
  text: string;
  fields: Fields | null;
  notes: Note[];
  actions: [name: string, isSilent: boolean][];
  rules: string[];
  picture: string | null;
  exported: string | null;
}

export type Job = { kind: "ask"; request: Request } | { kind: "decode"; bytes: Uint8Array } | { kind: "formats" };

export type Message =
  | { kind: "progress"; text: string }
  | { kind: "done"; result: string; memory: number }
  | { kind: "refused"; reason: string }
  | { kind: "crashed"; reason: string };
