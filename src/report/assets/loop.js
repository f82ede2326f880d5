// A loop, and a player that steps through its first rounds.

import { button, el } from "./dom.js";
import { math, prose, rowTable, ruleText } from "./parts.js";

/** @import { Loop, LoopStep, Marked, View } from "./model" */

/**
 * @param {View} view
 * @param {Marked} term
 * @param {string} role
 * @returns {HTMLElement}
 */
function markedTerm(view, { before, at, after }, role) {
  return el("span", "", math(view, before), el("mark", role, math(view, at)), math(view, after));
}

/**
 * @param {LoopStep} step
 * @returns {string}
 */
function action({ rule, position, descent }) {
  return `${descent ? `into condition ${descent} of ` : ""}rule ${rule} at ${position}`;
}

/**
 * @param {View} view
 * @param {Loop} loop
 * @returns {HTMLElement}
 */
function player(view, { rounds }) {
  // A round has a frame for each step, and one for its last term.
  const length = rounds[0].steps.length + 1;
  const last = rounds.length * length - 1;
  let frame = 0;
  const stage = el("div", "stage");
  stage.setAttribute("aria-live", "polite");
  const counter = el("span", "aside counter");
  const trace = el("div", "listing trace");
  const back = button("", () => show(frame - 1), "← Back");
  const next = button("primary", () => show(frame + 1), "Next step →");

  /** @param {number} wanted */
  function show(wanted) {
    frame = Math.max(0, Math.min(last, wanted));
    const [round, index] = [Math.floor(frame / length), frame % length];
    const { steps, end } = rounds[round];
    const step = steps[index];
    const caption = step
      ? [`${action(step).replace(/^./, (first) => first.toUpperCase())}: `, ruleText(view, step.rule)]
      : ["The marked term is an instance of t, so the loop starts again there."];
    const term = step ? markedTerm(view, step.term, "redex") : markedTerm(view, end, "again");
    stage.replaceChildren(el("div", "current", term), el("div", "aside", ...caption));
    if (step?.conditions) stage.append(rowTable(view, step.conditions));
    counter.textContent = `Round ${round + 1}, ${step ? `step ${index + 1} of ${steps.length}` : "done"}`;
    [back.disabled, next.disabled] = [frame === 0, frame === last];
    const lines = [
      ...steps.map((step) => markedTerm(view, step.term, "redex")),
      markedTerm(view, end, "again"),
    ];
    trace.replaceChildren(
      ...lines.map((term, i) => {
        const rule = i < steps.length && el("span", "aside", action(steps[i]));
        const sign = el("span", "number", i > 0 && (steps[i - 1].descent ? "↳" : "→"));
        const line = el("div", `line ${i === index ? "active" : ""}`, sign, el("div", "spread", term, rule));
        line.addEventListener("click", () => show(round * length + i));
        return line;
      }),
    );
  }

  const figure = el("div", "player", stage, el("div", "controls", back, counter, next), trace);
  figure.tabIndex = 0;
  figure.addEventListener("keydown", ({ key }) => {
    if (key === "ArrowRight" || key === "ArrowLeft") show(frame + (key === "ArrowRight" ? 1 : -1));
  });
  show(0);
  return figure;
}

/**
 * @param {View} view
 * @param {Loop} loop
 * @returns {HTMLElement}
 */
export function loopSection(view, loop) {
  const parts = [
    ["t", loop.start],
    ["C", loop.context],
    ["σ", `{${loop.substitution.join(", ")}}`],
  ];
  if (loop.grounding.length) parts.push(["first instance", `{${loop.grounding.join(", ")}}`]);
  const rows = parts.map(([name, value]) => ({ name, value, equation: true }));
  return el(
    "section",
    "card loop",
    el("h2", "", "The loop"),
    el("p", "", prose(view, loop.explanation)),
    rowTable(view, rows),
    player(view, loop),
    loop.command && el("h3", "", "To replay these rounds"),
    loop.command && el("pre", "command", loop.command),
  );
}
