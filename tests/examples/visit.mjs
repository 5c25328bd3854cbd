// node visit.mjs CHROMIUM ADDRESS < a JSON list of visits
// Uses the browser example as a person would, and prints as JSON what each visit showed.
// A visit is { phone, blocked, steps }, and a step is the name of one of `STEPS` and its arguments.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const { chromium } = createRequire(new URL("../../examples/browser/", import.meta.url))("playwright-core");
const [executablePath, address] = process.argv.slice(2);
const DESKTOP = { viewport: { width: 1100, height: 720 } };
const PHONE = { viewport: { width: 375, height: 667 }, isMobile: true, hasTouch: true, deviceScaleFactor: 2 };

// This runs in the page. A view's `milliseconds` go from the input, or the opening, to the layout.
function watch() {
  let began = 0;
  document.addEventListener("input", () => (began = performance.now()), true);
  new MutationObserver((changes) => {
    const status = document.getElementById("status");
    if (!changes.some(({ target }) => target === status) || status.textContent.startsWith("Loading")) return;
    document.body.getBoundingClientRect();
    const milliseconds = performance.now() - began;
    const all = (selector) => [...document.querySelectorAll(selector)];
    const texts = (selector) => all(selector).map((each) => each.textContent);
    window.view = {
      milliseconds,
      status: status.textContent,
      text: document.getElementById("text").value,
      brackets: texts(".brackets"),
      words: texts("svg .word"),
      tags: texts("svg .tag"),
      phrases: texts("svg .phrase"),
      notes: texts(".note:not([hidden])"),
      elements: [...new Set(all("body *").map((each) => each.localName))],
    };
  }).observe(document, { childList: true, subtree: true });
}

async function viewOf(page, text) {
  const found = (text) => (text === null || window.view?.text === text) && window.view;
  return (await page.waitForFunction(found, text, { polling: 20 })).jsonValue();
}

// How many of the first picture's labels and words are in sight, and how large they are.
const sight = (page) =>
  page.locator(".view").first().evaluate((view) => {
    const frame = view.getBoundingClientRect();
    const isSeen = (box) =>
      box.left >= Math.max(0, frame.left) && box.right <= Math.min(innerWidth, frame.right) &&
      box.top >= Math.max(0, frame.top) && box.bottom <= Math.min(innerHeight, frame.bottom);
    const seen = [...view.querySelectorAll("text")].filter((each) => isSeen(each.getBoundingClientRect()));
    const [all, scale] = [view.querySelectorAll("text").length, view.firstChild.getScreenCTM().a];
    const words = seen.filter((each) => each.matches(".word")).length;
    return { all, seen: seen.length, words, scale, pageWidth: document.documentElement.scrollWidth };
  });

const press = (page, name) => page.getByRole("button", { name }).first().click();

const STEPS = {
  // All but the last key is pasted, and that is typed.
  async write(page, text) {
    const keys = [...text];
    await page.fill("#text", keys.slice(0, -1).join(""));
    await viewOf(page, keys.slice(0, -1).join(""));
    await page.keyboard.type(keys.at(-1) ?? "");
    return viewOf(page, text);
  },
  async type(page, keys) {
    await page.click("#text");
    await page.keyboard.type(keys);
    return viewOf(page, keys);
  },
  sight,
  press: (page, name) => press(page, name).then(() => sight(page)),
  touch: (page) => page.locator(".view").first().click().then(() => sight(page)),
  more: (page) => press(page, "Show more").then(() => page.locator(".brackets").allTextContents()),
  async explain(page, label, gesture) {
    await page.locator("svg text").getByText(label, { exact: true }).first()[gesture]();
    return page.getByRole("tooltip").innerText();
  },
  async copy(page) {
    await press(page, "Copy brackets");
    await page.getByRole("button", { name: "Copied" }).waitFor();
    return page.evaluate(() => navigator.clipboard.readText());
  },
  async save(page) {
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save picture")]);
    return readFileSync(await download.path(), "utf8");
  },
  async retry(page, text) {
    await page.fill("#text", text);
    await page.unrouteAll();
    await Promise.all([page.waitForEvent("load"), press(page, "Try again")]);
    return viewOf(page, null);
  },
  picture: (page, path, height) =>
    page.screenshot({ path, ...(height && { fullPage: true, clip: { x: 0, y: 0, width: 9999, height } }) }).then(() => path),
};

async function visit(browser, { phone, blocked, steps = [] }) {
  const permissions = ["clipboard-read", "clipboard-write"];
  const page = await browser.newPage({ ...(phone ? PHONE : DESKTOP), permissions });
  page.setDefaultTimeout(120_000);
  const [requests, errors, results] = [[], [], []];
  page.on("request", (request) => request.url().startsWith("blob:") || requests.push(request.url()));
  page.on("pageerror", (error) => errors.push(error.message));
  if (blocked) await page.route(`**/${blocked}`, (route) => route.abort());
  await page.addInitScript(watch);
  await page.goto(address);
  const first = await viewOf(page, null);
  const loaded = requests.splice(0);
  for (const [name, ...given] of steps) results.push(await STEPS[name](page, ...given));
  await page.close();
  return { first, results, loaded, laterRequests: requests, errors };
}

const browser = await chromium.launch({ executablePath });
try {
  const seen = [];
  for (const each of JSON.parse(readFileSync(0, "utf8"))) seen.push(await visit(browser, each));
  console.log(JSON.stringify(seen));
} finally {
  await browser.close();
}
