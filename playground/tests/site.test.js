// Drives the built site in Chromium. SITE is the address at which it is served, and PDS is the command.
// With SCREENSHOTS, a folder, it also saves a picture of each example, wide and narrow.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, beforeEach, test } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const { SITE, PDS, SCREENSHOTS, CHROMIUM } = process.env;
const fixtures = fileURLToPath(new URL("../../fixtures", import.meta.url));
const examples = JSON.parse(readFileSync(new URL("../examples.json", import.meta.url), "utf8"));
const executablePath = CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath });
let page;
let faults;

async function openPageIn(browser) {
  const context = await browser.newContext({
    viewport: { width: 1280, height: 800 },
    permissions: ["clipboard-read", "clipboard-write"],
  });
  page = await context.newPage();
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(`a script ran: ${dialog.message()}`));
  context.on("request", (request) => {
    if (!request.url().startsWith(SITE) || request.method() !== "GET") {
      faults.push(`a request for ${request.url()}`);
    }
  });
  await page.goto(SITE);
  await headline("finite, 4 classes");
}

beforeEach(async () => {
  faults = [];
  await openPageIn(browser);
});
afterEach(async () => {
  await page.context().close();
  assert.deepEqual(faults, []);
});
after(() => browser.close());

const headline = (text) => page.locator("#answer[aria-busy=false] h2", { hasText: text }).waitFor({ timeout: 90_000 });
const type = (text) => page.locator("#left textarea").fill(text);

async function choose({ question, title }) {
  await page.check(`[name=question][value=${question}]`);
  await page.selectOption("#examples", title);
  await headline("");
}

/** The last 40 bits of the stack can be seen, so it has 2^40 classes. It is soon known to be finite. */
function explosion() {
  const pushes = ["A", "B"].flatMap((top) => [`p ${top} -a-> p A ${top}`, `p ${top} -b-> p B ${top}`]);
  const looks = Array.from({ length: 40 }, (_, at) => [`q${at} A -> q${at + 1}`, `q${at} B -> q${at + 1}`]).flat();
  return ["init p A", ...pushes, "p A -look-> q0", "p B -look-> q0", ...looks, "q40 A -x-> end", "q40 B -y-> end"].join(
    "\n",
  );
}

test("each example has the verdict of the command, and fits a phone", async () => {
  for (const [number, example] of examples.entries()) {
    await choose(example);
    const said = spawnSync(PDS, [...example.command, ...example.files, "--json"], { cwd: fixtures, encoding: "utf8" });
    assert.equal(await page.getAttribute("#answer", "data-verdict"), JSON.parse(said.stdout).verdict, example.title);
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
  await headline("mistake");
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

test("a long run shows progress and can be stopped", async () => {
  await type(explosion());
  await headline("finite");
  // The page presses the button itself as soon as it shows progress. A click from here could come after the run's end.
  await page.$eval("#progress", (progress) => {
    const stopAtProgress = () => progress.textContent.includes("classes") && document.getElementById("stop").click();
    new MutationObserver(stopAtProgress).observe(progress, { childList: true });
  });
  await page.click("summary:has-text('smallest')");
  await smallestSystemSays(/stopped/);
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
  const smallBrowser = await chromium.launch({ executablePath, args: ["--js-flags=--wasm-max-mem-pages=512"] });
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
  await headline("finite, 4 classes");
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

test("a pattern can be tried and copied", async () => {
  await choose(examples.find((example) => example.rule === "domain"));
  for (const [word, verdict] of [
    ["a.b", "✓ matches"],
    ["a..b", "✗ does not match"],
  ]) {
    await page.fill("#word", word);
    assert.equal(await page.textContent("#matches"), verdict);
  }
  await page.click("button:text-is('Copy')");
  await page.waitForSelector("button:text-is('Copied')");
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), await page.inputValue("#pattern"));
});

test("the command accepts the certificate and the quotient that the page saves", async () => {
  const folder = mkdtempSync(join(tmpdir(), "playground-"));
  for (const [title, command] of [
    ["certificate", "verify"],
    ["smallest", "equiv"],
  ]) {
    const details = page.locator("details", { hasText: title });
    await details.locator("summary").click();
    const [download] = await Promise.all([page.waitForEvent("download"), details.getByText("Save").click()]);
    const file = join(folder, download.suggestedFilename());
    await download.saveAs(file);
    assert.equal(spawnSync(PDS, [command, "exceptions.pds", file], { cwd: fixtures }).status, 0);
  }
});
