// Retakes docs/workbench.png. Run it as docs/reports.md says.

const path = require("node:path");
const { launch, root, serve } = require("./harness.cjs");

/** @returns {Promise<void>} */
async function main() {
  const [browser, server] = await Promise.all([launch(), serve()]);
  try {
    const page = await browser.newPage({ viewport: { width: 1400, height: 925 }, deviceScaleFactor: 1.25 });
    await page.goto(server.url);
    await page.getByLabel("Examples").selectOption("outermost-fg.trs");
    await page.locator("#method").selectOption("induction");
    await page.getByRole("button", { name: "Prove" }).click();
    await page.locator(".problem summary").click();
    await page.locator(".node").first().waitFor();
    await page.screenshot({ path: path.join(root, "docs/workbench.png") });
  } finally {
    server.stop();
    await browser.close();
  }
}

main();
