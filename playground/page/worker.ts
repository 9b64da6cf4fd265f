// Runs the library beside the page, so that the page stays responsive and can end the work at any time.

import load, { ask, decode, formats } from "./bridge.js";
import type { About, Job, Message } from "./protocol.js";

const PROGRESS_INTERVAL_MS = 100;
const loading = load({ module_or_path: new URL("bridge_bg.wasm", import.meta.url) });
let lastProgress = 0;

function send(message: Message): void {
  postMessage(message);
}

Object.assign(globalThis, {
  reportAbout(json: string): void {
    send({ kind: "about", about: JSON.parse(json) as About });
  },
  reportProgress(text: string): void {
    if (performance.now() - lastProgress > PROGRESS_INTERVAL_MS) {
      lastProgress = performance.now();
      send({ kind: "progress", text });
    }
  },
});

function perform(job: Job): string {
  switch (job.kind) {
    case "ask":
      return ask(JSON.stringify(job.request));
    case "decode":
      return decode(job.bytes);
    case "formats":
      return JSON.stringify(formats());
  }
}

addEventListener("message", async (event: MessageEvent<Job>) => {
  try {
    const { memory } = await loading;
    const result = perform(event.data);
    send({ kind: "done", result, memory: memory.buffer.byteLength });
  } catch (error) {
    // The bridge throws a string for bad input. Anything else has left the module in no state to go on.
    send(typeof error === "string" ? { kind: "refused", reason: error } : { kind: "crashed", reason: String(error) });
  }
});
