// Seeded random walks over all controls. After each step the answer must be that of the command for what the screen shows,
// and each text that was typed must still be within reach. WALK_SEEDS and WALK_STEPS make more or longer walks.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { test } from "node:test";
import {
  ask,
  command,
  examples,
  fixture,
  folder,
  leaveAndGoBack,
  open,
  page,
  SITE,
  settled,
  textIn,
  type,
} from "./harness.js";

const SEEDS = Number(process.env.WALK_SEEDS ?? 3);
const STEPS = Number(process.env.WALK_STEPS ?? 100);

/** The extension of each tells the command its format, which the page has to find out by itself. */
const FILES = [...new Set([...examples.flatMap((example) => example.files), "flush.pds", "anbn.pds"])]
  .map(fixture)
  .concat(
    { name: "pattern.regex", text: "(a|b)*abb" },
    { name: "counter.pds", text: "init p A\np A -a-> p A A\np A -b-> p" },
  );

function generator(seed) {
  let state = seed + 1;
  return (items) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
}

/** What a user can see. A control that is not shown has no value. */
function readScreen() {
  const shownValue = (selector) => {
    const control = document.querySelector(selector);
    return control.checkVisibility() ? control.value : null;
  };
  const actions = (isPressed) =>
    Array.from(document.querySelectorAll(`#actions [aria-pressed=${isPressed}]`), (button) => button.textContent);
  return {
    question: document.querySelector("[name=question]:checked").getAttribute("value"),
    texts: [shownValue("#left textarea"), shownValue("#right textarea")].filter((text) => text !== null),
    by: shownValue("#by"),
    rule:
      shownValue("#rule") === ""
        ? document.querySelector("#rule option").textContent.split("the first, ")[1]
        : shownValue("#rule"),
    depth: shownValue("#depth"),
    entry: shownValue("#entry"),
    visible: actions(true),
    hidden: actions(false),
    verdict: document.getElementById("answer").dataset.verdict,
    headline: document.getElementById("headline").textContent,
    report: document.getElementById("report").textContent,
    stored: Object.values(localStorage).join(),
  };
}

/** The command line for what the screen shows, unless the command cannot say that. */
function commandLine({ question, texts, by, rule, depth, entry, visible, hidden }) {
  const kinds = texts.map((text) => extname(FILES.find((file) => text.startsWith(file.text))?.name ?? "empty.pds"));
  const files = texts.map((text, side) => {
    writeFileSync(join(folder, side + kinds[side]), text);
    return side + kinds[side];
  });
  // The command hides actions on both sides at once, and refuses that for a grammar over characters.
  const choosesActions = hidden.length > 0 || kinds.includes(".ll");
  if (choosesActions && kinds.some((kind) => [".abnf", ".regex"].includes(kind))) {
    return null;
  }
  const haveLanguages = kinds.every(
    (kind, side) => !["pds", "aut", "ll"].includes(kind.slice(1)) || /^accept /m.test(texts[side]),
  );
  const way = { auto: haveLanguages ? "language" : null, behaviour: "bisimilarity", inclusion: null }[by];
  const options = { by: way === undefined ? by : way, rule, depth, entry };
  return [
    { finite: "check", regular: "regular", same: by === "inclusion" ? "refines" : "equiv" }[question],
    ...files,
    ...Object.entries(options).flatMap(([name, value]) => (value ? [`--${name}=${value}`] : [])),
    ...(choosesActions ? visible.map((name) => `--visible=${name}`) : []),
    ...(choosesActions && visible.length === 0 ? ["--silent=**"] : []),
  ];
}

async function walk(seed) {
  const pick = generator(seed);
  /** The texts of the user's own that the page has taken out of an editor. */
  const replaced = new Set();
  const everHidden = new Set();
  const links = [];
  let screen = await page.evaluate(readScreen);
  let marks = 0;
  const side = () => pick(["left", "right"].slice(0, screen.texts.length));
  const select = async (selector) => {
    const values = await page.$$eval(`${selector} option`, (all) => all.map((option) => option.value));
    await ((await page.isVisible(selector)) && page.selectOption(selector, pick(values)));
  };
  const click = async (selector) => (await page.isVisible(selector)) && page.click(selector);
  const fill = async (selector, values) => (await page.isVisible(selector)) && page.fill(selector, pick(values));
  const steps = {
    question: () => ask(pick(["finite", "same", "regular"])),
    example: () => select("#examples"),
    earlier: () => select("#earlier"),
    undo: () => click("#undo"),
    by: () => select("#by"),
    rule: () => select("#rule"),
    entry: () => select("#entry"),
    depth: () => fill("#depth", ["", "1", "2"]),
    word: () => fill("#word", ["", "ab", "lock unlock"]),
    file: () => open(pick(FILES), side()),
    typeAnother: () => type(pick(FILES).text, side()),
    async typeMore() {
      const where = side();
      const text = await textIn(where);
      const top = /^init (\S+ \S+)/m.exec(text)?.[1];
      await type(top ? `${text}\n${top} -new${++marks}-> ${top}` : `${FILES.at(-1).text}\n// ${++marks}`, where);
    },
    async action() {
      const name = pick([...screen.visible, ...screen.hidden]);
      everHidden.add(name);
      await (name && page.locator("#actions").getByRole("button", { name, exact: true }).click());
    },
    async search() {
      await fill("#search", ["a", "lock", "re b"]);
      await click(pick(["#only", "#hide", "#show"]));
      await fill("#search", [""]);
      screen.visible.forEach((name) => void everHidden.add(name));
    },
    reset: () => click("#reset-actions"),
    offer: () => click(".notes li > button:last-child >> nth=0"),
    export: () => click("summary >> nth=0"),
    async link() {
      await page.click("#share");
      await page.locator("#message", { hasText: "link" }).waitFor();
      links.push(await page.evaluate(() => location.href));
    },
    async follow() {
      await page.goto(`${SITE}style.css`);
      await page.goto(pick(links) ?? SITE);
    },
    reload: () => page.reload(),
    back: leaveAndGoBack,
  };
  const names = [...Object.keys(steps), "question", "action", "action", "typeMore", "file", "example", "by"];
  const taken = [];
  let compared = 0;
  while (taken.length < STEPS) {
    const [name, before] = [pick(names), screen.texts];
    taken.push(name);
    await steps[name]();
    await settled();
    screen = await page.evaluate(readScreen);
    const line = commandLine(screen);
    const context = `seed ${seed}, after ${taken.slice(-8)}: pds ${line?.join(" ")}\n${screen.headline}\n${screen.report}`;
    if (line !== null) {
      const said = command(line, folder);
      const count = said.classes ?? said.states;
      assert.equal(screen.verdict, said.verdict, context);
      assert.ok(typeof count !== "number" || screen.headline.includes(` ${count} `), context);
      compared += Number(said.verdict !== "error");
    }
    assert.deepEqual(
      screen.hidden.filter((action) => action.startsWith("new") && !everHidden.has(action)),
      [],
      context,
    );
    for (const text of name.startsWith("type") ? [] : before) {
      if (
        text !== "" &&
        !FILES.some((file) => file.text === text) &&
        !screen.texts.includes(text) &&
        name !== "question"
      ) {
        replaced.add(text);
      }
    }
    // Typing over a text that has been brought back is the user's own doing.
    for (const text of name.startsWith("type") ? before : []) {
      replaced.delete(text);
    }
    for (const text of replaced) {
      assert.ok(screen.stored.includes(JSON.stringify(text)), `${context}\nlost: ${text}`);
    }
  }
  assert.ok(compared > STEPS / 4, `only ${compared} steps had a verdict`);

  // What is stored must also be within reach of the controls.
  const reach = async () => (await page.evaluate(readScreen)).texts.forEach((text) => void replaced.delete(text));
  for (const question of ["finite", "same", "regular"]) {
    await ask(question);
    await reach();
  }
  for (const text of replaced) {
    const earlier = JSON.parse(await page.evaluate(() => localStorage.getItem("pds.earlier")));
    await page.selectOption(
      "#earlier",
      `${earlier.findIndex(({ inputs }) => inputs.some((one) => one.text === text))}`,
    );
    await reach();
  }
  assert.deepEqual([...replaced], []);
}

for (let seed = 0; seed < SEEDS; seed++) {
  test(`random walk ${seed}`, () => walk(seed));
}
