// Each part of the page, from a fresh start. With SCREENSHOTS, a folder, this also saves a picture of each example.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import {
  action,
  ask,
  choose,
  command,
  examples,
  explosion,
  fixture,
  folder,
  headline,
  launch,
  open,
  openPageIn,
  PDS,
  page,
  save,
  settled,
  textIn,
  type,
  verdict,
} from "./harness.js";

const { SCREENSHOTS } = process.env;

test("each example has the verdict of the command, and fits a phone", async () => {
  for (const [number, example] of examples.entries()) {
    await choose(example);
    assert.equal(await verdict(), command([...example.command, ...example.files]).verdict, example.title);
    for (const [width, colorScheme] of [
      [375, "dark"],
      [1280, "light"],
    ]) {
      await page.setViewportSize({ width, height: 800 });
      await page.emulateMedia({ colorScheme });
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), example.title);
      if (SCREENSHOTS) {
        await page.screenshot({ path: join(SCREENSHOTS, `${number}-${width}.png`), fullPage: true });
      }
    }
  }
});

test("a dropped file is read in its own encoding", async () => {
  const bytes = [...Buffer.from('\ufeffdes (0,1,1)\n(0,"tick",0)\n', "utf16le")];
  const dataTransfer = await page.evaluateHandle((bytes) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], "clock.aut"));
    return transfer;
  }, bytes);
  await page.dispatchEvent("#left textarea", "drop", { dataTransfer });
  await headline("clock.aut: finite, 1 class");
  await page.setInputFiles("#left [type=file]", {
    name: "a.bc",
    mimeType: "",
    buffer: Buffer.from([0x42, 0x43, 0xc0, 0xde, 0, 0]),
  });
  await page.locator("#message", { hasText: "llvm-dis" }).waitFor();
});

test("a syntax error is marked at its line", async () => {
  await type("init p A\np A -a-> p A\np A a p\n");
  await settled("mistake");
  assert.equal(await page.getAttribute("#left .marks .error", "data-line"), "3");
  await page.click(".notes button");
  assert.equal(
    await page.$eval("#left textarea", (area) => area.value.slice(area.selectionStart, area.selectionEnd)),
    "p A a p",
  );
});

const smallestSystemSays = (pattern) =>
  page.waitForFunction(
    (pattern) => pattern.test(document.querySelector("details").querySelector("textarea")?.value ?? ""),
    pattern,
    {
      timeout: 90_000,
    },
  );

test("a long run shows progress, can be stopped, and can be tried again", async () => {
  await type(explosion());
  await headline("finite");
  // The page presses the button itself as soon as it shows progress. A click from here could come after the run's end.
  await page.$eval("#progress", (progress) => {
    const stopAtProgress = () => progress.textContent.includes("classes") && document.getElementById("stop").click();
    new MutationObserver(stopAtProgress).observe(progress, { childList: true });
  });
  await page.click("summary:has-text('smallest')");
  await smallestSystemSays(/stopped/);
  await page.getByText("Try again").click();
  await smallestSystemSays(/Working/);
  await choose(examples[1]);
  await headline("infinite");
});

test("a run that reaches its limit ends as unknown", async () => {
  await type(explosion());
  await headline("finite");
  await page.click("summary:has-text('smallest')");
  await smallestSystemSays(/unknown[\s\S]*limit/);
  await choose(examples[1]);
  await headline("infinite");
});

test("the page goes on after the browser has refused it more memory", async (context) => {
  // 512 pages of WebAssembly are 32 MiB, which is far below the limit that the page sets for itself.
  const smallBrowser = await launch(["--js-flags=--wasm-max-mem-pages=512"]);
  context.after(() => smallBrowser.close());
  await page.context().close();
  await openPageIn(smallBrowser);
  await type(explosion());
  await headline("unknown");
  assert.match(await page.textContent("#report"), /lack of memory/);
  await choose(examples[1]);
  await headline("infinite");
});

test("a link holds the input, and a broken one says so", async () => {
  await type("init p A\np A -é-> p A A\np A -b-> p");
  await headline("infinite");
  await page.click("#share");
  await page.locator("#message", { hasText: "copied" }).waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await page.goto("about:blank");
  await page.goto(link);
  await headline("infinite");
  assert.match(await page.inputValue("#left textarea"), /-é->/);
  await page.goto(link.slice(0, -9));
  await page.locator("#message", { hasText: "broken" }).waitFor();
  assert.match(await textIn(), /-é->/);
});

test("hostile names stay text", async () => {
  const name = "<img/src=x/onerror=alert(1)><script>";
  await type(
    `init p A\np A -"${name}"-> p "${name}" A\np "${name}" -"${name}"-> p "${name}" "${name}"\np "${name}" -b-> p`,
  );
  await headline("infinite");
  assert.equal(await page.locator("main script, main img[src=x]").count(), 0);
  assert.equal(await page.locator(".stack li").first().textContent(), name);
  assert.ok(
    await page.$eval(".picture img", (image) =>
      image.decode().then(() => !decodeURIComponent(image.src).includes("<script")),
    ),
  );
});

test("the keyboard moves the slider and hides an action", async () => {
  await choose(examples[1]);
  await page.press("#height", "ArrowRight");
  assert.equal(await page.locator(".stack .pile").count(), 4);
  assert.equal(await page.textContent("#falling"), "unlock unlock unlock unlock");
  await page.press("#actions button:text-is('unlock')", "Enter");
  await headline(": finite");
  assert.equal(await page.evaluate(() => document.activeElement.textContent), "unlock");
});

test("“Copied” is said only while it is true", async () => {
  await choose(examples.find((example) => example.rule === "domain"));
  await page.click("button:text-is('Copy')");
  await page.waitForSelector("button:text-is('Copied')");
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), await page.inputValue("#pattern"));
  await page.getByLabel("Dialect").selectOption("PCRE");
  assert.equal(await page.getByText("Copied").count(), 0);
  await page.evaluate(() => Object.assign(navigator.clipboard, { writeText: () => Promise.reject() }) && undefined);
  await page.click("button:text-is('Copy')");
  await page.getByText("forbids").waitFor();
  await page.click("#share");
  await page.locator("#message", { hasText: "link" }).waitFor();
  assert.doesNotMatch(await page.textContent("#message"), /copied/);
});

test("words can be tried on a grammar, on an automaton and on both sides", async () => {
  const says = async (word, ...texts) => {
    await page.fill("#word", word);
    for (const hasText of texts) {
      await page.locator("#trials li", { hasText }).waitFor();
    }
  };
  await says("request found", /✓.*-found->/);
  await choose(examples.find((example) => example.rule === "domain"));
  await says("a.b", /✓.*label \. label/);
  await says("a..b", /✗.*fits up to a\./);
  await choose(examples.find((example) => example.files[0] === "exercise/ben.txt"));
  await says("(())()", "✗ ben.txt", "✓ model.txt");
});

test("the command that comes with a saved file accepts it", async () => {
  const checkSavedFiles = async (count) => {
    await settled();
    assert.equal(await page.locator("details").count(), count);
    for (const details of await page.locator("details").all()) {
      await details.locator("summary").click();
      const line = await details.locator(".command").textContent();
      for (const button of await details.getByRole("button", { name: "Save" }).all()) {
        await save(button);
      }
      const ran = spawnSync("sh", ["-c", line.replace("pds", '"$0"'), PDS], { cwd: folder, encoding: "utf8" });
      assert.equal(ran.status, 0, `${line}: ${ran.stdout}${ran.stderr}`);
    }
  };
  await checkSavedFiles(2);
  await choose(examples.find((example) => example.entry === "refresh_nested"));
  await page.selectOption("#entry", "poll_forever");
  await checkSavedFiles(2);
  await page.fill("#left .name", "it's mine.abnf");
  await type(`init p A\np A -"it's on"-> p A A\np A -b-> p\np A -c-> q A`);
  await action("b").click();
  await checkSavedFiles(2);
  await choose(examples.find((example) => example.files[1] === "exceptions-spec.aut"));
  await checkSavedFiles(1);
});

test("the first answer says what was asked and what it means, before it speaks of classes", async () => {
  const [before] = (await page.textContent("#answer")).split(/class/i);
  assert.match(before, /^Can a machine with finitely many states .*Yes\. 4 states are enough/);
});

test("a pasted pattern or grammar is recognised under any name", async () => {
  await ask("regular");
  for (const name of ["address.abnf", "mine.pds", "mine.regex", "mine.jff"]) {
    await page.fill("#left .name", name);
    for (const [text, said] of [
      ["(a|b)*abb", ": regular, 4 states"],
      ["S -> aSb | ε", "not regular"],
      ["/^a b$/i\n", ": regular, 4 states"],
    ]) {
      await type(text);
      await page.selectOption("#rule", "", { force: true });
      await headline(said);
    }
  }
});

test("no message names a flag or a command, and a button does what one advises", async () => {
  const isPlain = async () => {
    await settled();
    assert.doesNotMatch(await page.textContent("#answer"), /\s`?--[a-z]|pds [a-z]+`/);
  };
  for (const example of examples) {
    await choose(example);
    await isPlain();
  }
  await ask("regular");
  for (const text of [
    'a = b\nc =/ "x"',
    'des (0,1,1)\n(0,"tau",0)',
    fixture("programs/tree.ll").text.replace("@main", "@other"),
  ]) {
    await type(text);
    await isPlain();
  }
  await ask("finite");
  await type("S -> aSb | ε");
  await isPlain();
  await page.getByText("Ask whether it is regular").click();
  await headline("not regular");
  await ask("finite");
  await type('des (0,1,1)\n(0,"tau",0)');
  await page.getByText("Hide tau").click();
  await settled("hidden: tau");
});

test("a program starts in a function from a list, and a search keeps only some actions", async () => {
  await open(fixture("programs/tree.ll"));
  await page.selectOption("#entry", "refresh_nested");
  await settled();
  await page.fill("#search", "LOCK");
  await page.click("#only");
  await page.fill("#search", "");
  await headline(command(["check", "programs/tree.ll", "--entry=refresh_nested", "--visible=*lock*"]).verdict);
  assert.deepEqual(await page.locator("#actions [aria-pressed=true]").allTextContents(), ["lock", "unlock"]);
});

test("a picture can be zoomed and saved", async () => {
  const width = () => page.$eval(".picture img", (image) => image.decode().then(() => image.width));
  const before = await width();
  await page.getByText("Zoom in").click();
  assert.ok((await width()) > 1.4 * before);
  await page.getByText("Fit", { exact: true }).click();
  assert.equal(await width(), before);
  assert.match(readFileSync(await save(page.getByText("Save the picture")), "utf8"), /<svg[\s\S]*request/);
});

test("on a phone the verdict is in sight after a change", async () => {
  await page.setViewportSize({ width: 375, height: 600 });
  await type(fixture("anbn.pds").text);
  await headline("infinite");
  const box = await page.locator("#glance", { hasText: /^No\./ }).boundingBox();
  assert.ok(box.y >= 0 && box.y + box.height <= 600);
});

test("a limit on nesting that is no positive number is refused", async () => {
  await choose(examples.find((example) => example.rule === "address"));
  for (const [depth, wanted] of [
    ["0", "error"],
    ["2", "regular"],
    ["1.5", "error"],
    ["", "not-regular"],
  ]) {
    await page.fill("#depth", depth);
    assert.equal(await verdict(), wanted);
  }
});
