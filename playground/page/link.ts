// A task as the part of a link after `#`. A browser sends that part to no server.

import type { About } from "./protocol.js";
import { checkedTask, type Task } from "./task.js";

/** A short link can unpack to gigabytes. */
const MOST_BYTES = 16 << 20;

/** Leaves out all that the answer does not depend on, since the user does not see it and may not mean to send it. */
function usedPart(task: Task, about: About): Task {
  const isPresent = (name: string): boolean => Object.hasOwn(about.actions, name);
  const hasRules = about.rules.length > 0;
  return {
    ...task,
    rule: hasRules ? task.rule : null,
    depth: hasRules ? task.depth : "",
    entry: about.functions.length > 0 ? task.entry : null,
    hidden: task.hidden.filter(isPresent),
    shown: task.shown.filter(isPresent),
    word: "",
  };
}

export async function encode(task: Task, about: About): Promise<string> {
  const packed = new Blob([JSON.stringify(usedPart(task, about))])
    .stream()
    .pipeThrough(new CompressionStream("deflate"));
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
  return checkedTask(await new Response(unpacked).json());
}
