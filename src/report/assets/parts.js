// Terms, rules, obligations and orderings, as every section shows them.

import { button, el, paged } from "./dom.js";

/** @import { Obligation, Row, Status, View } from "./model" */

const ROWS = 40;
const HUES = 6;

/**
 * Text in which the report's variables get subscripts, and references to steps become links.
 * @param {View} view
 * @param {string} text
 * @param {string} classes
 * @returns {HTMLElement}
 */
export function prose(view, text, classes = "") {
  const prefix = view.report.variable_prefix;
  const variable = `(?<![^\\s(,·{])(${prefix}|${prefix.toUpperCase()})(\\d+)('*)(?![^\\s),·}↓.;:])`;
  const span = el("span", classes);
  let done = 0;
  for (const match of text.matchAll(new RegExp(`${variable}|(?<=\\()step (\\d+)(?=\\))`, "g"))) {
    const [whole, letter, index, primes, step] = match;
    span.append(text.slice(done, match.index));
    span.append(
      step ? stepLink(view, Number(step), whole) : el("var", "", letter, el("sub", "", index), primes),
    );
    done = match.index + whole.length;
  }
  span.append(text.slice(done));
  return span;
}

/**
 * @param {View} view
 * @param {string} text
 * @returns {HTMLElement}
 */
export function math(view, text) {
  return prose(view, text, "math");
}

/**
 * @param {View} view
 * @param {number} step
 * @param {string} label
 * @returns {HTMLElement}
 */
export function stepLink(view, step, label) {
  return button("link", () => view.reveal(step), label);
}

/**
 * @param {Status} status
 * @returns {HTMLElement | null}
 */
export function statusTag(status) {
  return status === "proved" ? null : el("span", `tag ${status}`, status);
}

/**
 * The colour class of a step that removes obligations. Consecutive ones differ.
 * @param {View} view
 * @param {number} step
 * @returns {string}
 */
export function hue(view, step) {
  let earlier = 0;
  for (let i = 0; i < step - 1; i++) if (view.report.steps[i].witness.length > 0) earlier++;
  return `hue${earlier % HUES}`;
}

/**
 * @param {View} view
 * @param {Obligation} obligation
 * @returns {string}
 */
export function fateClass(view, { fate, step }) {
  return fate === "removed" ? hue(view, step) : fate;
}

/**
 * What became of an obligation, as a link to the step that decided it.
 * @param {View} view
 * @param {number} number
 * @returns {HTMLElement}
 */
export function fateTag(view, number) {
  const obligation = view.report.obligations[number - 1];
  const { fate, step } = obligation;
  const before = view.report.steps[(view.report.steps[step - 1].parent ?? 0) - 1];
  const labels = {
    removed: `step ${step}: ${view.report.steps[step - 1].title}`,
    acyclic: before?.new_obligations.includes(number) ? "on no cycle" : `step ${step}: on no cycle any more`,
    refined: `refined in step ${step}`,
    empty: "has no instance",
    assumed: "assumed",
    open: "open",
  };
  return button(`tag ${fateClass(view, obligation)}`, () => view.reveal(step), labels[fate]);
}

/**
 * @param {View} view
 * @param {number} number
 * @returns {HTMLElement}
 */
export function ruleText(view, number) {
  const { lhs, rhs, conditions, weak } = view.report.rules[number - 1];
  const arrow = el("span", "relation", weak ? " →= " : " → ");
  const text = el("span", "", math(view, lhs), arrow, math(view, rhs));
  if (conditions) text.append(el("span", "relation", " if "), math(view, conditions.join(" ∧ ")));
  return text;
}

/**
 * @param {View} view
 * @param {number[]} numbers
 * @returns {HTMLElement}
 */
export function ruleList(view, numbers) {
  return paged(el("div", "listing rules"), numbers, ROWS, (number) =>
    el("div", "line", el("span", "number", `${number}`), ruleText(view, number)),
  );
}

/**
 * @param {View} view
 * @param {number} number
 * @param {import("./dom.js").Child[]} after
 * @returns {HTMLElement}
 */
export function obligationLine(view, number, ...after) {
  const obligation = view.report.obligations[number - 1];
  const { lhs, rhs, conditions, weak } = obligation;
  const sign = el("span", "relation", weak ? " ≥ " : " > ");
  const text = el("span", "", math(view, lhs), sign, math(view, rhs));
  if (conditions) text.append(el("span", "relation", " if "), math(view, conditions.join(" ∧ ")));
  const bullet = el("span", `number bullet ${fateClass(view, obligation)}`, `${number}`);
  return el("div", "line", bullet, el("div", "spread", text, ...after));
}

/**
 * @param {View} view
 * @param {number[]} numbers
 * @param {(number: number) => import("./dom.js").Child} remark
 * @returns {HTMLElement}
 */
export function obligationList(view, numbers, remark = (number) => fateTag(view, number)) {
  return paged(el("div", "listing obligations"), numbers, ROWS, (n) => obligationLine(view, n, remark(n)));
}

/**
 * @param {View} view
 * @param {Row} row
 * @returns {HTMLElement}
 */
function rowValue(view, { value, equation, matrices, name }) {
  if (!matrices) return prose(view, value, equation || name === "precedence" ? "math" : "");
  const sum = el("span", "math");
  for (const { rows, variable } of matrices.summands) {
    const grid = el("span", "matrix", ...rows.flat().map((entry) => el("span", "", entry)));
    grid.style.gridTemplateColumns = `repeat(${rows[0].length}, auto)`;
    sum.append(sum.children.length ? ` ${matrices.plus} ` : "", grid, math(view, variable));
  }
  return sum;
}

/**
 * Equations and labelled lines, aligned at their signs.
 * @param {View} view
 * @param {Row[]} rows
 * @returns {HTMLElement}
 */
export function rowTable(view, rows) {
  return paged(el("div", "rows"), rows, ROWS, (row) => {
    const sign = el("span", "relation", row.equation ? "=" : ":");
    return el("div", "row", math(view, row.name), sign, rowValue(view, row));
  });
}
