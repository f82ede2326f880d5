// The options and the guidance, as the form holds them.

import { el } from "../../report/assets/dom.js";
import { byId } from "./client.js";

/** @typedef {{ name: string, help: string | null }} Choice */
/** @typedef {Record<"strategies" | "methods" | "inductions" | "orderings", Choice[]>} Choices */

const GUIDANCE = ["precedence", "interpretation", "assume_terminates", "assume_empty"];

/** @param {Choices} choices */
export function offerChoices({ strategies, methods, inductions, orderings }) {
  /** @type {(id: string, choices: Choice[], chosen: string) => void} */
  const offer = (id, choices, chosen) => {
    const select = byId(id, HTMLSelectElement);
    for (const { name, help } of choices) select.append(Object.assign(new Option(name), { title: help }));
    select.value = chosen;
  };
  offer("strategy", strategies, "");
  offer("method", methods, "auto");
  offer("induction", inductions, "deepening");
  for (const { name, help } of orderings) {
    const box = Object.assign(el("input"), { type: "checkbox", value: name });
    byId("orderings", HTMLFieldSetElement).append(Object.assign(el("label", "", box, name), { title: help }));
  }
}

/**
 * @param {boolean} isProgram Whether the problem is a Maude module.
 * @returns {object} The options of a proof, as the server reads them.
 */
export function settings(isProgram) {
  /** @type {(id: string) => string[]} */
  const entries = (id) =>
    byId(id, HTMLTextAreaElement)
      .value.split("\n")
      .map((line) => line.trim())
      .filter(Boolean);
  const boxes = [...byId("orderings", HTMLFieldSetElement).querySelectorAll("input")];
  const strategy = byId("strategy", HTMLSelectElement).value || null;
  const ground = byId("ground", HTMLInputElement).checked;
  const hasData = isProgram && !ground && (strategy ?? "local") === "local";
  return {
    strategy,
    method: byId("method", HTMLSelectElement).value,
    induction_ordering: byId("induction", HTMLSelectElement).value,
    orderings: boxes.filter((box) => box.checked).map((box) => box.value),
    ground,
    terms: hasData && byId("on-data", HTMLInputElement).checked ? "data" : "all",
    timeout: byId("timeout", HTMLInputElement).valueAsNumber,
    guidance: Object.fromEntries(GUIDANCE.map((id) => [id, entries(id)])),
  };
}

/**
 * @param {string} kind
 * @param {string} entry
 */
export function addGuidance(kind, entry) {
  const area = byId(kind, HTMLTextAreaElement);
  area.value = `${area.value.trim()}\n${entry}`.trim();
  byId("guidance", HTMLDetailsElement).open = true;
}

/** Guidance names the symbols of one problem, so it goes when an example replaces that. */
export function clearGuidance() {
  for (const id of GUIDANCE) byId(id, HTMLTextAreaElement).value = "";
}
