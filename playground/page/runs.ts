// The jobs that the page has running, with their clock and their stop button.
//
// The answer, an export and the trial of a word each have an engine of their own, so that none can end another.

import { find } from "./dom.js";
import { Engine } from "./engine.js";
import type { About, Reply, Wanted } from "./protocol.js";
import type { Task } from "./task.js";

const engines: Record<Wanted, Engine> = {
  answer: new Engine(),
  certificate: new Engine(),
  quotient: new Engine(),
  trial: new Engine(),
};
const running = new Set<{ started: number; detail: string }>();
const stopButton = find(HTMLButtonElement, "#stop");
const progress = find(HTMLElement, "#progress");

export function stop(...kinds: Wanted[]): void {
  for (const kind of kinds) {
    engines[kind].stop();
  }
}

function drawClock(): void {
  const [oldest] = running;
  const seconds = (performance.now() - (oldest?.started ?? 0)) / 1000;
  stopButton.disabled = oldest === undefined;
  progress.textContent = oldest === undefined ? "" : `Working for ${seconds.toFixed(0)} s${oldest.detail}`;
}

export async function run(task: Task, wanted: Wanted, onAbout?: (about: About) => void): Promise<Reply> {
  const job = { started: performance.now(), detail: "" };
  const clock = setInterval(drawClock, 250);
  running.add(job);
  stopButton.disabled = false;
  const onProgress = (text: string): void => {
    job.detail = text;
  };
  const reply = await engines[wanted].ask(task, wanted, { onProgress, onAbout });
  running.delete(job);
  clearInterval(clock);
  drawClock();
  return reply;
}

stopButton.onclick = () => stop("answer", "certificate", "quotient", "trial");
