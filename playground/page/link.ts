// A task as the part of a link after `#`. A browser sends that part to no server.

import { COMPARISONS, QUESTIONS, type Task } from "./protocol.js";

/** A short link can unpack to gigabytes. */
const MOST_BYTES = 16 << 20;

export async function encode(task: Task): Promise<string> {
  const packed = new Blob([JSON.stringify(task)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Throws unless it is a whole link to a task. */
export async function decode(fragment: string): Promise<Task> {
  const bytes = Uint8Array.from(atob(fragment.replaceAll("-", "+").replaceAll("_", "/")), (one) => one.charCodeAt(0));
  let length = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      length += chunk.length;
      if (length > MOST_BYTES) {
        throw new Error("the link holds too much");
      }
      controller.enqueue(chunk);
    },
  });
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit);
  const task = (await new Response(unpacked).json()) as Task;
  if (!isWellFormed(task)) {
    throw new Error("the link holds no task");
  }
  return task;
}

function isWellFormed(task: Task): boolean {
  const isText = (value: unknown): boolean => typeof value === "string";
  return (
    QUESTIONS.includes(task.question) &&
    COMPARISONS.includes(task.by) &&
    task.inputs.length === 2 &&
    task.inputs.every((input) => [input.name, input.format, input.text].every(isText)) &&
    [task.rule ?? "", task.entry ?? "", ...(task.visible ?? [])].every(isText) &&
    (task.depth === null || (Number.isInteger(task.depth) && task.depth > 0))
  );
}
