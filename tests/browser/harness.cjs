// What the browser tests share: the program, a Chromium, and pages that fail on any error.

const assert = require("node:assert/strict");
const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const path = require("node:path");
const { chromium } = require("playwright-core");

const root = path.resolve(__dirname, "../..");
const program = path.resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/rangifer");

/** @type {(name: string) => string} */
const fixture = (name) => path.join(root, "tests/reports/problems", name);

/** @returns {Promise<import("playwright-core").Browser>} The system's Chromium, or the one in $CHROMIUM. */
function launch() {
  const search = ["-c", "command -v chromium || command -v chromium-browser"];
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", search, { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath });
}

/**
 * @param {string[]} options
 * @param {string} [input]
 * @returns {string}
 */
function rangifer(options, input) {
  return execFileSync(program, options, { cwd: root, input, encoding: "utf8", maxBuffer: 1 << 28 });
}

/** @returns {Promise<{ url: string, stop: () => void }>} */
async function serve() {
  const child = spawn(program, ["serve", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
  const [line] = await once(child.stdout, "data");
  return { url: `${line}`.match(/http\S+/)?.[0] ?? "", stop: () => child.kill() };
}

/**
 * Runs `body` on a page at `url`, which must throw nothing and ask for nothing outside `url`.
 * @param {import("playwright-core").Browser} browser
 * @param {string} url
 * @param {(page: import("playwright-core").Page) => Promise<void>} body
 */
async function visit(browser, url, body) {
  const page = await browser.newPage({ viewport: { width: 1360, height: 860 } });
  /** @type {string[]} */
  const faults = [];
  page.setDefaultTimeout(90_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  try {
    await page.goto(url);
    await body(page);
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}

/**
 * @param {import("playwright-core").Locator} locator
 * @param {string[]} phrases
 */
async function shows(locator, ...phrases) {
  const text = (await locator.textContent()) ?? "";
  for (const phrase of phrases) assert.ok(text.includes(phrase), `no "${phrase}" in: ${text}`);
}

/** @param {import("playwright-core").Page} page */
async function fitsPhone(page) {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.waitForFunction(() => document.documentElement.scrollWidth <= 360);
}

/**
 * The names of odd-yes.ari are there as text, and none has become an element.
 * @param {import("playwright-core").Page} page
 */
async function showsOddNames(page) {
  await shows(page.locator(".problem"), "<b>(\\x, <i>)", '</script>("(x))', "#(%(&amp;))", "<!--", ", _)");
  await page.locator(".node").first().click();
  await shows(page.locator(".inspector").first(), "<b>(Y1, Y2)");
  assert.equal(await page.locator("b, i").count(), 0);
  assert.equal(await page.locator("script").count(), 2);
}

module.exports = { fitsPhone, fixture, launch, rangifer, root, serve, shows, showsOddNames, visit };
