// The page's side of the worker.

import type { About, Job, Message, Reply, Wanted } from "./protocol.js";
import type { Task } from "./task.js";

const SECONDS = 60;

/** WebAssembly never gives memory back, so a worker that has used more than this is replaced. */
const MOST_KEPT_BYTES = 128 << 20;

/** Why a job has no result. */
export class Failure extends Error {
  constructor(
    readonly kind: "stopped" | "refused" | "crashed",
    message: string,
  ) {
    super(message);
  }
}

/** Hears what a job says before it ends. */
export interface Listener {
  onProgress?: (text: string) => void;
  onAbout?: (about: About) => void;
}

/** Does one job at a time. A new job ends the one that is running. */
export class Engine {
  private worker: Worker | null = null;
  private abandon: ((failure: Failure) => void) | null = null;

  stop(): void {
    if (this.abandon !== null) {
      this.abandon(new Failure("stopped", "The work was stopped."));
      this.discard();
    }
  }

  /** If the work is stopped or breaks off, the reply says `unknown`. */
  async ask(task: Task, wanted: Wanted, listener: Listener = {}): Promise<Reply> {
    const [first, second] = task.inputs;
    // Reports tell the two inputs apart by their names.
    const name = first.name === second.name ? `other ${second.name}` : second.name;
    const request = { ...task, inputs: [first, { ...second, name }] as const, seconds: SECONDS, wanted };
    try {
      return JSON.parse(await this.run({ kind: "ask", request }, listener)) as Reply;
    } catch (error) {
      const isCrash = !(error instanceof Failure) || error.kind === "crashed";
      const reason = isCrash ? `The work broke off, most likely for lack of memory (${error}).` : error.message;
      const text = `unknown\n  ${reason}`;
      return { answer: "unknown", text, fields: null, notes: [], picture: null, exported: null, trials: [] };
    }
  }

  run(job: Job, listener: Listener = {}): Promise<string> {
    this.stop();
    this.worker ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    const worker = this.worker;
    return new Promise((resolve, reject) => {
      this.abandon = reject;
      worker.onerror = () => {
        reject(new Failure("crashed", "the worker could not be started"));
        this.discard();
      };
      worker.onmessage = ({ data }: MessageEvent<Message>) => {
        if (data.kind === "progress") {
          listener.onProgress?.(data.text);
          return;
        }
        if (data.kind === "about") {
          listener.onAbout?.(data.about);
          return;
        }
        this.abandon = null;
        if (data.kind === "crashed" || (data.kind === "done" && data.memory > MOST_KEPT_BYTES)) {
          this.discard();
        }
        if (data.kind === "done") {
          resolve(data.result);
        } else {
          reject(new Failure(data.kind, data.reason));
        }
      };
      worker.postMessage(job);
    });
  }

  /** Ends the worker, and frees its memory. */
  discard(): void {
    if (this.worker !== null) {
      this.worker.onmessage = null;
      this.worker.terminate();
    }
    this.worker = null;
    this.abandon = null;
  }
}
