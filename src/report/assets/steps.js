// One step of a proof.

import { button, counted, el, fold, paged } from "./dom.js";
import { graphFigure } from "./graph.js";
import { fateTag, hue, obligationList, prose, rowTable, ruleList, statusTag } from "./parts.js";
import { treeSection } from "./tree.js";

/** @import { Step, View } from "./model" */

/** The trees of one page, and the nodes after which further trees start folded. */
const TREES = 30;
const OPEN_NODES = 70;

/**
 * @param {View} view
 * @param {Step} step
 * @returns {HTMLElement}
 */
function forest(view, step) {
  const trees = [...step.trees].sort((a, b) => Number(a.status === "proved") - Number(b.status === "proved"));
  const list = el("div", "forest");
  const inspector = el("div", "inspector");
  inspector.setAttribute("aria-live", "polite");
  /** @param {string} text */
  const show = (text) => {
    let drawn = 0;
    inspector.hidden = true;
    list.replaceChildren();
    paged(
      list,
      trees.filter((tree) => tree.symbol.includes(text)),
      TREES,
      (tree) => {
        const section = treeSection(view, tree, drawn < OPEN_NODES, inspector);
        drawn += tree.nodes.length + 4;
        return section;
      },
    );
  };
  show("");
  const hint = el("span", "aside", "Select a node for its A and C. Select Narrow or Abstract to fold.");
  if (trees.length <= 12) return el("div", "", el("p", "hint", hint), list, inspector);
  const filter = el("input");
  Object.assign(filter, { type: "search", placeholder: "Find a symbol", ariaLabel: "Find a symbol" });
  filter.addEventListener("input", () => show(filter.value.trim()));
  return el("div", "", el("p", "hint spread", hint, filter), list, inspector);
}

/**
 * The open obligations, each with the ways to vouch for it.
 * @param {View} view
 * @param {number[]} numbers
 * @returns {HTMLElement}
 */
export function openList(view, numbers) {
  return obligationList(view, numbers, (number) => {
    const { assume } = view;
    const { call, reference } = view.report.obligations[number - 1];
    if (!assume) return fateTag(view, number);
    return el(
      "span",
      "actions",
      call && button("quiet", () => assume("assume_terminates", call), "Assume the call terminates"),
      reference && button("quiet", () => assume("assume_empty", reference), "Assume the branch is empty"),
    );
  });
}

/**
 * @param {View} view
 * @param {Step} step
 * @returns {import("./dom.js").Child[]}
 */
function stepBody(view, step) {
  /** @type {(title: string, numbers: number[], open: boolean) => HTMLElement | false} */
  const rules = (title, numbers, open) =>
    numbers.length > 0 &&
    fold("minor", [`${title} (${numbers.length})`], open, () => [ruleList(view, numbers)]);
  const removed = new Set(step.removed_obligations);
  const orders = step.witness.length > 0 && step.obligations.length > 0;
  /** @param {number} number */
  const manner = (number) => el("span", "aside", removed.has(number) ? "removed" : "does not increase");
  const refines = step.obligations.length > 0 && step.new_obligations.length > 0;
  // The call graph of the next step lists the obligations that this one makes.
  const lists =
    refines ||
    (step.new_obligations.length > 0 &&
      !view.report.steps[step.subgoals[step.subgoals.length - 1] - 1].graph);
  const hasTrees = step.trees.length > 0;
  return [
    el("p", "", prose(view, step.explanation)),
    step.witness.length > 0 && rowTable(view, step.witness),
    hasTrees && forest(view, step),
    step.graph && graphFigure(view, step.graph),
    !step.graph && orders && obligationList(view, step.obligations, manner),
    !step.graph && step.technique === "open" && obligationList(view, step.obligations),
    (refines || step.technique === "assumption") && obligationList(view, step.removed_obligations),
    lists && el("h3", "", refines ? "gives way to" : "Obligations"),
    lists && obligationList(view, step.new_obligations),
    rules("New rules", step.new_rules, step.new_rules.length <= 24),
    rules(
      hasTrees ? "Rules that never apply" : "Removed rules",
      step.removed_rules,
      step.removed_rules.length <= 8,
    ),
    step.obligations.length > 0 && rules("Usable rules", step.usable_rules, false),
    step.result && el("p", "result", prose(view, step.result)),
  ];
}

/**
 * @param {View} view
 * @param {number} number
 * @param {boolean} open
 * @returns {HTMLDetailsElement}
 */
export function stepSection(view, number, open) {
  const step = view.report.steps[number - 1];
  const removes = step.witness.length > 0 && step.obligations.length > 0;
  const size = step.trees.length > 0 ? `, ${counted(step.trees.length, "tree")}` : "";
  const heading = [
    el("span", `step-number ${removes ? hue(view, number) : ""}`, `Step ${number}`),
    el("h2", "", step.title),
    step.goal !== "no obligations" && el("span", "aside goal", step.goal + size),
    statusTag(step.status),
  ];
  const section = fold("card step", heading, open, () => stepBody(view, step));
  section.dataset.step = `${number}`;
  return section;
}
