// Opens the built site anew for each test. SITE is the address at which it is served, and PDS is the command.
// The browser is Firefox if FIREFOX names one, and otherwise Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { after, afterEach, beforeEach } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium, firefox } from "playwright-core";

export const { SITE, PDS, CHROMIUM, FIREFOX } = process.env;
export const fixtures = fileURLToPath(new URL("../../fixtures", import.meta.url));
export const examples = JSON.parse(readFileSync(new URL("../examples.json", import.meta.url), "utf8"));
export const folder = mkdtempSync(join(tmpdir(), "playground-"));

export function launch(args = []) {
  if (FIREFOX) {
    // From 1.65 on, playwright-core sends a command that Firefox ESR 153 lacks. So package.json holds it at 1.64.
    // It also waits in vain for a page that Back takes from Firefox's cache of whole pages, which is therefore off.
    const firefoxUserPrefs = { "browser.sessionhistory.max_total_viewers": 0 };
    return firefox.launch({ channel: "moz-firefox", executablePath: FIREFOX, firefoxUserPrefs });
  }
  const executablePath = CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args });
}

/** A run on the page may take a minute. */
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 90_000);
const browser = await launch();
export let page;
let faults;

export async function openPageIn(browser) {
  // Firefox knows no permissions for the clipboard.
  const permissions = FIREFOX ? [] : ["clipboard-read", "clipboard-write"];
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, permissions });
  page = await context.newPage();
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(`a script ran: ${dialog.message()}`));
  context.on("request", (request) => {
    if (!(request.url().startsWith(SITE) || request.url().startsWith("data:")) || request.method() !== "GET") {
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
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Waits for the answer to what the screen shows. */
export const settled = (text = "") =>
  page.locator("#answer[aria-busy=false]", { hasText: text }).waitFor({ timeout: PATIENCE_MS });
export const headline = (text) =>
  page.locator("#answer[aria-busy=false] #headline", { hasText: text }).waitFor({ timeout: PATIENCE_MS });
export const type = (text, side = "left") => page.fill(`#${side} textarea`, text);
export const textIn = (side = "left") => page.inputValue(`#${side} textarea`);
export const ask = (question) => page.check(`[name=question][value=${question}]`);
export const action = (name) => page.locator("#actions").getByRole("button", { name, exact: true });
export const fixture = (path) => ({ name: basename(path), text: readFileSync(join(fixtures, path), "utf8") });

export async function verdict() {
  await settled();
  return page.getAttribute("#answer", "data-verdict");
}

export async function choose({ question, title }) {
  await ask(question);
  await page.selectOption("#examples", title);
  await settled();
}

export async function leaveAndGoBack() {
  await page.goto(`${SITE}style.css`);
  await page.goBack();
}

/** Drops a file on an editor, and waits until the page has taken it. */
export async function open({ name, text }, side = "left") {
  await settled();
  await page.$eval(
    `#${side} textarea`,
    (area, [name, text]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], name));
      const answer = document.getElementById("answer");
      const isTaken = new Promise((resolve) => new MutationObserver(resolve).observe(answer, { attributes: true }));
      area.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
      return isTaken.then(() => undefined);
    },
    [name, text],
  );
}

/** Clicks a button that saves a file, and puts that file into `folder`. */
export async function save(button) {
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  const file = join(folder, download.suggestedFilename());
  await download.saveAs(file);
  return file;
}

export function command(words, cwd = fixtures) {
  return JSON.parse(spawnSync(PDS, [...words, "--json"], { cwd, encoding: "utf8" }).stdout);
}

/** The last 40 bits of the stack can be seen, so it has 2^40 classes. It is soon known to be finite. */
export function explosion() {
  const pushes = ["A", "B"].flatMap((top) => [`p ${top} -a-> p A ${top}`, `p ${top} -b-> p B ${top}`]);
  const looks = Array.from({ length: 40 }, (_, at) => [`q${at} A -> q${at + 1}`, `q${at} B -> q${at + 1}`]).flat();
  const ends = ["p A -look-> q0", "p B -look-> q0", "q40 A -x-> end", "q40 B -y-> end"];
  return ["init p A", ...pushes, ...looks, ...ends].join("\n");
}
