// The proof view: the verdict first, then the problem, and the loop or the steps.

import { counted, el, fold, paged } from "./dom.js";
import { loopSection } from "./loop.js";
import { prose, rowTable, ruleList } from "./parts.js";
import { openList, stepSection } from "./steps.js";

/** @import { Report, Section, View } from "./model" */

/** The steps of one page, and those that start unfolded. */
const STEPS = 40;
const OPEN_STEPS = 12;
/** The lines of one page of a section. A longer one starts folded. */
const LINES = 40;

/**
 * @param {View} view
 * @returns {HTMLElement}
 */
function verdictHeader(view) {
  const { verdict, headline, summary, file, seconds, stats, route } = view.report;
  const facts = [
    file,
    route && `route: ${route}`,
    seconds !== undefined && (seconds < 1 ? `${Math.ceil(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`),
    stats && `${stats.smt_queries} solver ${stats.smt_queries === 1 ? "query" : "queries"}`,
    stats && stats.cache_hits > 0 && counted(stats.cache_hits, "cache hit"),
  ];
  return el(
    "header",
    `verdict ${verdict.toLowerCase()}`,
    el("div", "answer", verdict),
    el(
      "div",
      "",
      el("h1", "", prose(view, headline)),
      el("p", "summary", prose(view, summary.join(" "))),
      el("p", "aside", facts.filter(Boolean).join(" · ")),
    ),
  );
}

/**
 * What a MAYBE still lacks.
 * @param {View} view
 * @returns {HTMLElement | false}
 */
function gaps(view) {
  const { obligations, assumptions } = view.report;
  const open = obligations.flatMap(({ fate }, index) => (fate === "open" ? [index + 1] : []));
  const assumed = assumptions.map((text) => el("li", "", prose(view, text)));
  return (
    open.length + assumed.length > 0 &&
    el(
      "section",
      "card gaps",
      open.length > 0 && el("h2", "", "Still open"),
      open.length > 0 && el("p", "", "No ordering was found that removes these obligations."),
      open.length > 0 && openList(view, open),
      assumed.length > 0 && el("h2", "", "Assumptions"),
      assumed.length > 0 && el("ul", "assumptions", ...assumed),
    )
  );
}

/**
 * @param {View} view
 * @returns {HTMLElement}
 */
function problemSection(view) {
  const { problem_rules: count, evaluation, axioms, strategy } = view.report;
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  const heading = [
    el("h2", "", "Problem"),
    el("span", "aside goal", `${counted(count, "rule")}, ${strategy}`),
  ];
  return fold("card problem", heading, count <= 24, () => [
    ruleList(view, numbers),
    evaluation.length > 0 && el("h3", "", strategy === "local" ? "Lists" : "Replacement map"),
    evaluation.length > 0 && rowTable(view, evaluation),
    axioms.length > 0 && el("h3", "", "Axioms"),
    axioms.length > 0 && rowTable(view, axioms),
  ]);
}

/**
 * A part of the report on a Maude program.
 * @param {Section} section
 * @returns {HTMLElement}
 */
function programSection({ title, text, lines }) {
  /** @param {string} line */
  const row = (line) => {
    const shown = el("div", "math", line);
    shown.style.whiteSpace = "pre-wrap";
    return shown;
  };
  return fold("card program", [el("h2", "", title)], lines.length <= LINES, () => [
    text !== "" && el("p", "", text),
    paged(el("div"), lines, LINES, row),
  ]);
}

/**
 * Shows `report` in `root`, in place of what was there.
 * @param {HTMLElement} root
 * @param {Report} report
 * @param {View["assume"]} [assume]
 */
export function showReport(root, report, assume) {
  const steps = el("div", "steps");
  /** @param {number} number */
  const reveal = (number) => {
    const find = () => steps.querySelector(`[data-step="${number}"]`);
    const more = () => steps.querySelector(":scope > .more > button");
    while (!find() && more()) more()?.dispatchEvent(new Event("click"));
    find()?.setAttribute("open", "");
    find()?.dispatchEvent(new Event("toggle"));
    find()?.scrollIntoView({ block: "start" });
  };
  const view = { report, reveal, assume };
  const numbers = report.steps.map((_, index) => index + 1);
  paged(steps, numbers, STEPS, (number) => stepSection(view, number, number <= OPEN_STEPS));
  const notation = () => [rowTable(view, report.notation)];
  root.replaceChildren(
    el(
      "article",
      "proof",
      verdictHeader(view),
      ...(report.sections ?? []).map(programSection),
      gaps(view),
      report.module === undefined && problemSection(view),
      report.loop && loopSection(view, report.loop),
      steps,
      report.notation.length > 0 && fold("card notation", [el("h2", "", "Notation")], true, notation),
    ),
  );
}
