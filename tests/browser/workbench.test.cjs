// The workbench, used as a person would.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const { after, before, test } = require("node:test");
const { fitsPhone, fixture, launch, serve, shows, showsOddNames, visit } = require("./harness.cjs");

/** @typedef {import("playwright-core").Page} Page */

/** @type {import("playwright-core").Browser} */
let browser;
/** @type {Awaited<ReturnType<typeof serve>>} */
let server;
before(async () => {
  [browser, server] = await Promise.all([launch(), serve()]);
});
after(async () => {
  server.stop();
  await browser.close();
});

/** @type {(name: string, body: (page: Page) => Promise<void>) => Promise<void>} */
const scenario = (name, body) => test(name, () => visit(browser, server.url, body));

/** @type {(page: Page, name: string) => Promise<void>} */
const press = (page, name) => page.getByRole("button", { name, exact: true }).first().click();

/** @type {(page: Page, name: string) => Promise<void>} */
const enter = (page, name) => page.locator("#problem").fill(fs.readFileSync(fixture(name), "utf8"));

/** @type {(page: Page, verdict: string) => Promise<void>} */
const answers = (page, verdict) => page.locator(`#result:not(.stale) .verdict.${verdict}`).waitFor();

scenario("an example gives YES with its downloads, and NO under another strategy", async (page) => {
  await page.getByLabel("Examples").selectOption("toyama.trs");
  await press(page, "Prove");
  await answers(page, "yes");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: "Text" }).click(),
  ]);
  assert.match(fs.readFileSync(await download.path(), "utf8"), /^YES\n/);
  await page.locator("#strategy").selectOption("full");
  await page.keyboard.press("Control+Enter");
  await answers(page, "no");
  await press(page, "Next step →");
  await shows(page.locator(".counter"), "step 2");
  await fitsPhone(page);
});

scenario("a syntax error shows at its place, while typing and on Prove", async (page) => {
  await page.locator("#problem").fill("(VAR x)\n(RULES\n  f(x -> x\n)");
  await shows(page.locator("#reading .error"), "Line 3, column 4");
  assert.equal(await page.locator(".fault").textContent(), "  f(");
  await press(page, "Prove");
  await shows(page.getByRole("alert"), "Line 3, column 4");
  assert.equal(
    await page.locator("#problem").evaluate((/** @type {HTMLTextAreaElement} */ area) => area.selectionStart),
    18,
  );
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowRight");
  await page.keyboard.type(")");
  await page.locator("#reading", { hasText: "1 rule, full" }).waitFor();
  assert.equal(await page.locator(".fault").count(), 0);
});

scenario("a long proof shows its symbols, is cancelled, and goes on under an assumption", async (page) => {
  await enter(page, "collatz.trs");
  await page.locator("#timeout").fill("600");
  await press(page, "Prove");
  await page.locator(".running", { hasText: "3 of 5 defined symbols are done" }).waitFor();
  assert.deepEqual(await page.locator(".running .done").allTextContents(), ["half", "even", "triple"]);
  await press(page, "Cancel");
  await answers(page, "maybe");
  await shows(page.locator(".verdict"), "The search was cancelled");
  assert.ok((await page.locator(".node.open").count()) > 0);
  assert.equal(await page.getByRole("link", { name: "Certificate" }).count(), 0);

  await page.locator("#guidance summary").click();
  await page.getByLabel("Assume to terminate").fill("collatz(n)");
  await press(page, "Prove");
  await page.locator(".verdict.maybe", { hasText: "terminates if every instance of collatz(x1)" }).waitFor();
});

scenario("the limit gives a MAYBE, whose open obligation can be vouched for", async (page) => {
  await page.locator("#problem").fill("(VAR x) (STRATEGY INNERMOST) (RULES f(x) -> f(s(x)))");
  await page.locator("#method").selectOption("induction");
  await page.locator("#timeout").fill("2");
  await press(page, "Prove");
  await answers(page, "maybe");
  await press(page, "Assume the call terminates");
  await shows(page.locator(".assumptions"), "every instance of f(s(");
  await shows(page.locator(".answer"), "MAYBE");
});

scenario("the chosen ordering and guidance are used, and bad guidance is explained", async (page) => {
  await page.locator("#problem").fill("(VAR x) (STRATEGY INNERMOST) (RULES f(s(x)) -> f(x))");
  await page.locator("#search summary").click();
  await page.getByLabel("poly").check();
  await page.locator("#guidance summary").click();
  await page.getByLabel("Interpretation").fill("t(x) = x");
  await press(page, "Prove");
  await shows(page.getByRole("alert"), "t(x) = x");
  await page.getByLabel("Interpretation").fill("s(x) = x + 7");
  await press(page, "Prove");
  await answers(page, "yes");
  await shows(page.locator(".steps"), "Polynomial interpretation", "x1 + 7");
});

scenario("odd names stay text, and the draft survives a reload", async (page) => {
  await enter(page, "odd-yes.ari");
  await page.reload();
  await page.locator("#strategy").selectOption("innermost");
  await page.locator("#method").selectOption("induction");
  await press(page, "Prove");
  await answers(page, "yes");
  await showsOddNames(page);
});

scenario("a Maude program gets its witness, and its line is marked until it changes", async (page) => {
  await page.getByLabel("Examples").selectOption("search.maude");
  await page.locator("#reading", { hasText: "module ROOT, 4 statements" }).waitFor();
  await press(page, "Prove");
  await answers(page, "no");
  await shows(page.locator("#result"), "red in ROOT :");
  await shows(page.locator(".flagged.no").first(), "search(N, Mid, Hi)");
  const text = await page.locator("#problem").inputValue();
  await page.locator("#problem").fill(text.replace("(N, Mid, Hi)", "(N, Mid + 1, Hi)"));
  assert.equal(await page.locator(".flagged").count(), 0);
  await press(page, "Prove");
  await answers(page, "yes");
});
