// The editor: a text area over a mirror that shows line numbers, an error, and the lines at fault.

import { button, counted, el } from "../../report/assets/dom.js";
import { ask, byId, Refused } from "./client.js";

/** @import { Mark } from "../../report/assets/model" */
/** @typedef {{ name: string, statements: number }} FlatModule */
/** @typedef {{ rules: number, strategy: string, warnings: string[], module?: FlatModule }} Reading */

/** Milliseconds without typing before the text is read. */
const PAUSE = 400;
const DRAFT = "rangifer-draft";

/** @returns {string | null} The text of the last visit, if the browser keeps any. */
export function savedDraft() {
  try {
    return localStorage.getItem(DRAFT);
  } catch {
    return null;
  }
}

export class Editor {
  area = byId("problem", HTMLTextAreaElement);
  mirror = byId("mirror", HTMLPreElement);
  status = byId("reading", HTMLDivElement);
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  timer;
  /** @type {Mark[]} What the last proof of this text has found. */
  marks = [];

  constructor() {
    const { area } = this;
    area.addEventListener("input", () => this.changed(PAUSE));
    area.addEventListener("scroll", () => this.follow());
    area.addEventListener("drop", async (event) => {
      const file = event.dataTransfer?.files[0];
      if (!file) return;
      event.preventDefault();
      this.replace(await file.text());
    });
  }

  /** @returns {string} */
  get text() {
    return this.area.value;
  }

  /**
   * Replaces the text in a way that Undo takes back.
   * @param {string} text
   */
  replace(text) {
    const { area } = this;
    const isUndoable = area.value !== "" && text.length < 20_000;
    if (isUndoable) {
      area.focus({ preventScroll: true });
      area.select();
    }
    if (!isUndoable || !document.execCommand("insertText", false, text)) area.value = text;
    area.setSelectionRange(0, 0);
    area.scrollTo(0, 0);
    this.changed(0);
  }

  /** @param {number} delay */
  changed(delay) {
    this.marks = [];
    this.draw();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.read(), delay);
    try {
      localStorage.setItem(DRAFT, this.text);
    } catch {
      // Without storage, a reload starts from the first example.
    }
  }

  /** @param {Mark[]} marks */
  mark(marks) {
    this.marks = marks.filter(({ file }) => file === "editor");
    this.draw();
  }

  follow() {
    this.mirror.style.translate = `${-this.area.scrollLeft}px ${-this.area.scrollTop}px`;
  }

  /** @param {Refused} [fault] */
  draw(fault) {
    const lines = this.text.split("\n");
    const numbers = el("span", "gutter", lines.map((_, index) => index + 1).join("\n"));
    this.mirror.replaceChildren(numbers);
    for (const { line, verdict } of this.marks) {
      const band = el("span", `flagged ${verdict.toLowerCase()}`, lines[line - 1] ?? " ");
      band.style.top = `calc(${line - 1} * var(--leading))`;
      this.mirror.append(band);
    }
    if (fault?.line) {
      const letters = [...(lines[fault.line - 1] ?? "")];
      const before = letters.slice(0, fault.column - 1).join("");
      const mark = el("span", "fault", before, el("mark", "", letters[fault.column - 1] ?? " "));
      mark.style.top = `calc(${fault.line - 1} * var(--leading))`;
      this.mirror.append(mark);
    }
    this.area.setAttribute("aria-invalid", `${fault !== undefined}`);
    this.follow();
  }

  async read() {
    const problem = this.text;
    try {
      /** @type {Reading} */
      const { rules, strategy, warnings, module } = await ask("/read", { problem });
      if (problem !== this.text) return;
      const notes = warnings.map((warning) => el("div", "warning", warning.replace(/^editor: ?/, "")));
      const summary = module
        ? `module ${module.name}, ${counted(module.statements, "statement")}`
        : `${counted(rules, "rule")}, ${strategy}`;
      this.status.replaceChildren(summary, ...notes);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      if (problem === this.text) this.complain(error);
    }
  }

  /** @param {Refused} fault */
  complain(fault) {
    this.draw(fault);
    const place = `Line ${fault.line}, column ${fault.column}`;
    const link =
      fault.line > 0 &&
      el(
        "span",
        "",
        button("link", () => this.goTo(fault), place),
        ": ",
      );
    this.status.replaceChildren(el("div", "error", link, fault.message));
  }

  /** @param {Refused} fault */
  goTo({ line, column }) {
    const lines = this.text.split("\n");
    const start = [...(lines[line - 1] ?? "")].slice(0, column - 1).join("");
    const offset = [...lines.slice(0, line - 1), start].join("\n").length;
    this.area.setSelectionRange(offset, offset);
    this.area.focus();
    const left = this.mirror.querySelector("mark")?.offsetLeft ?? 0;
    const top = (line - 4) * Number.parseFloat(getComputedStyle(this.area).lineHeight);
    this.area.scrollTo(left - this.area.clientWidth * 0.8, top);
  }
}
