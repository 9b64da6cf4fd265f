// For `cargo xtask bench playground`: prints the median seconds that the built site's module takes on a request.
// Usage: node time.js SITE REQUEST.json

import { readFileSync } from "node:fs";
import { join } from "node:path";

const [site, file] = process.argv.slice(2);
const script = readFileSync(join(site, "bridge.js"), "utf8");
const bridge = await import(`data:text/javascript,${encodeURIComponent(script)}`);
Object.assign(globalThis, { reportProgress() {}, reportAbout() {} });
bridge.initSync({ module: readFileSync(join(site, "bridge_bg.wasm")) });
const request = readFileSync(file, "utf8");
const times = Array.from({ length: 15 }, () => {
  const started = performance.now();
  const reply = bridge.ask(request);
  const seconds = (performance.now() - started) / 1000;
  if (JSON.parse(reply).answer !== "yes") {
    throw new Error(reply.slice(0, 400));
  }
  return seconds;
});
console.log(times.sort((one, other) => one - other)[7]);
