// Saved HTML reports, opened as files.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, before, test } = require("node:test");
const { pathToFileURL } = require("node:url");
const { fitsPhone, fixture, launch, rangifer, shows, showsOddNames, visit } = require("./harness.cjs");

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "rangifer-"));
const INDUCTION = ["--method", "induction", "--ordering", "subterm", "--threads", "1"];

/** @type {import("playwright-core").Browser} */
let browser;
before(async () => {
  browser = await launch();
});
after(async () => {
  await browser.close();
  fs.rmSync(folder, { recursive: true });
});

/**
 * @param {string[]} command
 * @param {(page: import("playwright-core").Page) => Promise<void>} body
 * @param {string} [input]
 */
function report(command, body, input) {
  const file = path.join(folder, "proof.html");
  fs.writeFileSync(file, rangifer([...command, "--format", "html"], input));
  return visit(browser, pathToFileURL(file).href, body);
}

test("a YES has trees that fold and nodes that explain themselves", () =>
  report(["prove", "examples/plus.trs", ...INDUCTION], async (page) => {
    await shows(page.locator(".proof > :first-child"), "YES", "under innermost rewriting");
    const tree = page.locator(".tree-section", { hasText: "Tree of plus" });
    const [root, left, right] = await Promise.all(
      [0, 1, 2].map((i) => tree.locator(".node").nth(i).boundingBox()),
    );
    assert.ok(root && left && right && root.y < left.y && left.y === right.y && left.x < right.x);
    await tree.locator(".node").nth(2).click();
    const facts = ["Terms(plus(X1, X3))", "Rule 2plus(x, s(y))", "σX2 = s(X3)", "A⊤", "induction hypothesis"];
    await shows(page.locator(".inspector").first(), ...facts, "Cplus(X1, s(X3)) > plus(X1, X3)");
    await tree.getByRole("button", { name: "Narrow" }).click();
    assert.equal(await tree.locator(".node:visible").count(), 1);
    await tree.getByRole("button", { name: "Narrow" }).click();
    assert.equal(await tree.locator(".node:visible").count(), 3);
    await fitsPhone(page);
  }));

test("the call graph shows which step removed an obligation", () =>
  report(["prove", "examples/plus.trs", ...INDUCTION], async (page) => {
    const graph = page.locator(".call-graph").first();
    assert.ok((await graph.locator(".arrow").count()) > 0);
    await shows(graph.locator(".vertex.hue0"), "plus#(X1, s(X2)) > plus#(X1, X2)");
    const step = page.locator(".step", { has: page.locator(".step-number.hue0") });
    await step.locator("summary").first().click();
    await graph.getByRole("button", { name: "Subterm criterion" }).first().click();
    assert.ok(await step.getByText("π(plus#)").isVisible());
  }));

test("a NO steps through its rounds", () =>
  report(
    ["prove", "-"],
    async (page) => {
      const [stage, next] = [
        page.locator(".stage .current"),
        page.getByRole("button", { name: "Next step" }),
      ];
      await shows(page.locator(".answer"), "NO");
      assert.equal(await stage.locator("mark.redex").textContent(), "f(x1)");
      await next.click();
      assert.equal(await stage.locator("mark.again").textContent(), "f(s(x1))");
      await page.keyboard.press("ArrowRight");
      await shows(page.locator(".counter"), "Round 2, step 1 of 1");
      await next.click();
      assert.equal(await stage.textContent(), "g(g(f(s(s(x1)))))");
      await fitsPhone(page);
    },
    "(VAR x) (RULES f(x) -> g(f(s(x))))",
  ));

test("the open leaves of a MAYBE come first and stand out", () =>
  report(
    ["prove", fixture("collatz.trs"), ...INDUCTION, "--induction-ordering", "components"],
    async (page) => {
      await shows(page.locator(".answer"), "MAYBE");
      await shows(page.locator(".gaps"), "Still open", "next#(");
      const open = page.locator(".tree-section").first().locator(".node.open").first();
      /** @type {(node: Element) => string} */
      const colour = (node) => getComputedStyle(node).backgroundColor;
      assert.notEqual(
        await open.evaluate(colour),
        await page.locator(".node.proved").first().evaluate(colour),
      );
      await fitsPhone(page);
    },
  ));

test("odd names stay text, also from a saved certificate", () => {
  const [problem, certificate] = [
    [fixture("odd-yes.ari"), "--strategy", "innermost"],
    path.join(folder, "c.json"),
  ];
  rangifer(["prove", ...problem, "--method", "induction", "--certificate", certificate]);
  return report(["check", ...problem, certificate], showsOddNames);
});

test("a proof with thousands of nodes draws few of them, and reaches all", () => {
  const rules = Array.from(
    { length: 2400 },
    (_, i) => `f${i % 80}(c${Math.floor(i / 80)}(x)) -> ${i < 160 ? `f${i % 80}(x)` : "x"}`,
  );
  return report(
    ["prove", "-", ...INDUCTION],
    async (page) => {
      await shows(page.locator(".verdict"), "80 trees, 2480 nodes");
      assert.ok((await page.locator(".node").count()) < 300);
      await page.getByRole("searchbox").fill("f79");
      await page.locator(".tree").getByRole("button", { name: "Show more" }).click();
      await page.locator(".node").last().click();
      await shows(page.locator(".inspector"), "Rule 2400f79(c29(x))");
      await page.locator(".vertex").last().click();
      await shows(page.locator(".selection"), "Subterm criterion");
    },
    `(VAR x) (STRATEGY INNERMOST) (RULES ${rules.join("\n")})`,
  );
});
