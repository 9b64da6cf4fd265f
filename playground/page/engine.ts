// The page's side of the worker.

import type { Job, Message, Reply, Request } from "./protocol.js";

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

  async ask(request: Request, onProgress: (text: string) => void): Promise<Reply> {
    return JSON.parse(await this.run({ kind: "ask", request }, onProgress)) as Reply;
  }

  run(job: Job, onProgress?: (text: string) => void): Promise<string> {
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
          onProgress?.(data.text);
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

  private discard(): void {
    if (this.worker !== null) {
      this.worker.onmessage = null;
      this.worker.terminate();
    }
    this.worker = null;
    this.abandon = null;
  }
}
