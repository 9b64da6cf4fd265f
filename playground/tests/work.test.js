// Several steps in a row: the answer stays the one to the question on the screen, and nothing typed is lost.

import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync, inflateSync } from "node:zlib";
import {
  action,
  ask,
  choose,
  examples,
  fixture,
  headline,
  leaveAndGoBack,
  open,
  page,
  SITE,
  settled,
  textIn,
  type,
  verdict,
} from "./harness.js";

const COUNTER = "init p A\np A -a-> p A A\np A -b-> p";
const programAgainstProtocol = examples.find((example) => example.entry === "poll_forever");

async function makeLink() {
  await page.click("#share");
  await page.locator("#message", { hasText: "link" }).waitFor();
  return page.evaluate(() => location.href);
}

test("an action that is typed after another was hidden is visible", async () => {
  await action("log").click();
  await settled("hidden: log");
  await type(`${await textIn()}\nrun Main -new-> run Main`);
  await settled();
  assert.equal(await action("new").getAttribute("aria-pressed"), "true");
  await type(COUNTER);
  assert.equal(await verdict(), "infinite");
  await choose(examples.find((example) => example.only));
  await type(COUNTER);
  assert.equal(await verdict(), "infinite");
});

test("opening a file keeps the start, the rule and the limit on nesting", async () => {
  await choose(programAgainstProtocol);
  await open(fixture("programs/locks.aut"), "right");
  assert.deepEqual([await verdict(), await page.inputValue("#entry")], ["violates", "poll_forever"]);
  await choose(examples.find((example) => example.rule === "address"));
  await page.fill("#depth", "2");
  await open(fixture("grammars/address.abnf"));
  await headline("rule address, nested at most 2");
});

test("two JFLAP files are compared by language, whatever was compared before", async () => {
  for (const by of ["behaviour", "inclusion"]) {
    await choose(programAgainstProtocol);
    await page.selectOption("#by", by);
    await open(fixture("palindromes.jff"));
    await open(fixture("palindromes.jff"), "right");
    await settled("They have the same words");
  }
});

test("silent steps do not bear the name of a hidden function", async () => {
  await choose(examples.find((example) => example.entry === "refresh_nested"));
  await action("unlock").click();
  await settled("Here tau is a silent step");
  assert.doesNotMatch(await page.textContent("#report"), /unlock →/);
});

test("an export does not end the run for a new text", async () => {
  // The page opens the export by itself once the new run has begun. A click from here could come too late.
  await page.$eval("#stop", (stop) => {
    const exportNow = () => Object.assign(document.querySelector("details:last-of-type") ?? {}, { open: true });
    new MutationObserver((_, observer) => exportNow() && observer.disconnect()).observe(stop, { attributes: true });
  });
  await type(COUNTER);
  assert.equal(await verdict(), "infinite");
});

test("each question keeps its text over a reload and Back", async () => {
  await type(COUNTER);
  await ask("regular");
  assert.equal(await textIn(), COUNTER);
  await type("S -> aS | b");
  await page.reload();
  assert.deepEqual([await verdict(), await textIn()], ["regular", "S -> aS | b"]);
  await leaveAndGoBack();
  await settled();
  await ask("finite");
  assert.deepEqual([await verdict(), await textIn()], ["infinite", COUNTER]);
});

test("there is a way back after an example or a file", async () => {
  await type(COUNTER);
  await choose(examples[1]);
  await choose(examples[2]);
  await page.reload();
  await page.click("#undo");
  assert.equal(await textIn(), COUNTER);
  await open(fixture("flush.pds"));
  await page.selectOption("#earlier", "0");
  assert.equal(await textIn(), COUNTER);
});

test("after an edit the address no longer holds the old input", async () => {
  await type(COUNTER);
  await makeLink();
  await type(`${COUNTER}\n// more`);
  assert.deepEqual([await page.textContent("#message"), await page.evaluate(() => location.hash)], ["", ""]);
  await page.reload();
  await settled();
  assert.match(await textIn(), /more/);
});

test("a link holds only what its question uses", async () => {
  await ask("same");
  await type("init p A\np A -secret-> p", "right");
  await type(COUNTER);
  await action("secret").click();
  await page.fill("#word", "secret");
  await ask("finite");
  const held = inflateSync(Buffer.from(new URL(await makeLink()).hash.slice(1), "base64url")).toString();
  assert.match(held, /p A -b-> p/);
  assert.doesNotMatch(held, /secret/);
});

test("a link of the older page still opens, and the text before it is kept", async () => {
  await type("init q B");
  const inputs = [COUNTER, ""].map((text) => ({ name: "old.pds", format: "", text }));
  const old = { question: "finite", inputs, by: "behaviour", rule: null, depth: null, entry: null, visible: ["a"] };
  await page.goto(`${SITE}#${deflateSync(JSON.stringify(old)).toString("base64url")}`);
  await settled("hidden: b");
  await page.click("#undo");
  assert.equal(await textIn(), "init q B");
});

test("what another tab has typed is kept", async () => {
  const other = await page.context().newPage();
  await other.goto(SITE);
  await other.waitForSelector("#answer[aria-busy=false]");
  await other.fill("#left textarea", COUNTER);
  await page.waitForFunction(() => localStorage.getItem("pds.task.finite").includes("-b-> p"));
  await type("init q B");
  await page.click("#undo");
  assert.equal(await textIn(), COUNTER);
});

test("storage that is full, broken or switched off gets a message, and the text stays", async () => {
  await page.evaluate(() => {
    localStorage.setItem("pds.task.same", "{");
    for (let size = 1 << 23, key = 0; size > 0; size >>= 1) {
      try {
        localStorage.setItem(`${key++}`, "x".repeat(size));
      } catch {}
    }
  });
  const long = `${COUNTER}\n//${"x".repeat(5000)}`;
  for (const isOff of [false, true]) {
    await type(long);
    assert.deepEqual([await verdict(), await textIn(), await page.isVisible("#unsaved")], ["infinite", long, true]);
    if (!isOff) {
      await page.addInitScript(() =>
        Object.defineProperty(window, "localStorage", {
          get() {
            throw new Error("it is switched off");
          },
        }),
      );
      await page.reload();
      await settled();
    }
  }
  await choose(examples[1]);
  await page.click("#undo");
  assert.equal(await textIn(), long);
});
