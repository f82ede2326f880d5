// Runs a proof, shows its progress, and then the proof view.

import { button, el, pageData } from "../../report/assets/dom.js";
import { showReport } from "../../report/assets/view.js";
import { ask, byId, Refused } from "./client.js";
import { Editor, savedDraft } from "./editor.js";
import { addGuidance, clearGuidance, offerChoices, settings } from "./settings.js";

/** @import { Report } from "../../report/assets/model" */
/** @typedef {{ seconds: number, symbols: [string, boolean][] }} Running */
/** @typedef {import("./settings.js").Choices & { examples: { name: string, text: string }[] }} Catalogue */

const FILES = [
  ["HTML", "proof.html"],
  ["Text", "proof.txt"],
  ["LaTeX", "proof.tex"],
  ["DOT", "proof.dot"],
  ["JSON", "proof.json"],
  ["Certificate", "certificate.json"],
];
const MAX_SYMBOLS = 300;

const catalogue = /** @type {Catalogue} */ (pageData());
const editor = new Editor();
const form = byId("form", HTMLFormElement);
const result = byId("result", HTMLDivElement);
const downloads = byId("downloads", HTMLElement);
const proveButton = byId("prove", HTMLButtonElement);
const cancelButton = byId("cancel", HTMLButtonElement);
const examples = byId("examples", HTMLSelectElement);

/** @type {string | undefined} The address of the proof that this page is running. */
let running;

/** @param {Running} state */
function showProgress({ seconds, symbols }) {
  const count = symbols.filter(([, done]) => done).length;
  const bar = el("progress");
  if (symbols.length) Object.assign(bar, { max: symbols.length, value: count });
  const shown = symbols.length > MAX_SYMBOLS ? symbols.filter(([, done]) => !done) : symbols;
  const chips = shown
    .slice(0, MAX_SYMBOLS)
    .map(([name, done]) => el("span", `tag ${done ? "yes done" : "acyclic"}`, name));
  const heading = el(
    "div",
    "spread",
    el("h2", "", "Proving…"),
    el("span", "aside", `${seconds.toFixed(1)} s`),
  );
  const tally = symbols.length > 0 && el("p", "", `${count} of ${symbols.length} defined symbols are done.`);
  result.replaceChildren(el("section", "card running", heading, bar, tally, el("div", "chips", ...chips)));
}

/** @param {Refused} refusal */
function showRefusal(refusal) {
  const place = refusal.line ? `Line ${refusal.line}, column ${refusal.column}: ` : "";
  const takeOver = () => ask("/cancel", {}).then(() => form.requestSubmit(), showRefusal);
  const card = el(
    "section",
    "card refusal",
    el("h2", "", refusal.line ? "The problem cannot be read" : "The proof cannot run"),
    el("p", "", place + refusal.message),
    refusal.status === 429 && button("", takeOver, "Cancel it and prove this one"),
  );
  card.setAttribute("role", "alert");
  result.replaceChildren(card);
  if (refusal.line) {
    editor.complain(refusal);
    editor.goTo(refusal);
  }
}

/**
 * @param {string} address
 * @param {Report} report
 */
function showResult(address, report) {
  const files = FILES.filter(([label]) => label !== "Certificate" || report.verdict !== "MAYBE");
  const links = files.map(([label, name]) =>
    Object.assign(el("a", "", label), { href: `${address}/${name}`, download: name }),
  );
  downloads.replaceChildren(el("span", "aside", "Download"), ...links);
  showReport(result, report, (kind, term) => {
    addGuidance(kind, term);
    form.requestSubmit();
  });
}

async function prove() {
  proveButton.disabled = true;
  downloads.replaceChildren();
  result.classList.add("stale");
  try {
    const problem = editor.text;
    /** @type {import("./editor.js").Reading} */
    const { module } = await ask("/read", { problem });
    /** @type {{ id: string }} */
    const { id } = await ask("/proofs", { problem, ...settings(module !== undefined) });
    running = `/proofs/${id}`;
    cancelButton.disabled = false;
    for (;;) {
      // The server holds each answer back for a moment, so this loop needs no timer.
      /** @type {Running | { report: Report }} */
      const state = await ask(running);
      if ("report" in state) showResult(running, state.report);
      else showProgress(state);
      if ("report" in state && problem === editor.text) editor.mark(state.report.marks ?? []);
      if (result.classList.contains("stale") || "report" in state) {
        result.classList.remove("stale");
        byId("output", HTMLElement).scrollTo(0, 0);
        result.firstElementChild?.firstElementChild?.scrollIntoView({ block: "nearest" });
      }
      if ("report" in state) break;
    }
  } catch (error) {
    showRefusal(error instanceof Refused ? error : new Refused(0, { error: String(error) }));
  } finally {
    running = undefined;
    result.classList.remove("stale");
    [proveButton.disabled, cancelButton.disabled] = [false, true];
  }
}

function cancel() {
  // If the server is gone, the proof's own request says so.
  if (running) ask(`${running}/cancel`, {}, true).catch(() => undefined);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!proveButton.disabled) prove();
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  form.requestSubmit();
});
cancelButton.addEventListener("click", cancel);
window.addEventListener("pagehide", cancel);
examples.addEventListener("change", () => {
  const example = catalogue.examples.find(({ name }) => name === examples.value);
  if (!example) return;
  editor.replace(example.text);
  examples.value = example.name;
  clearGuidance();
});
editor.area.addEventListener("input", () => {
  examples.value = "";
});

offerChoices(catalogue);
examples.append(...catalogue.examples.map(({ name }) => new Option(name)));
const first = catalogue.examples.find(({ name }) => name === "plus.trs") ?? catalogue.examples[0];
editor.replace(savedDraft() || first.text);
examples.value = catalogue.examples.find(({ text }) => text === editor.text)?.name ?? "";
