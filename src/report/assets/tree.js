// A proof tree that folds, with an inspector for the selected node.

import { button, counted, el, fold, paged } from "./dom.js";
import { fateTag, math, prose, ruleText, statusTag } from "./parts.js";

/** @import { Tree, TreeNode, View } from "./model" */

/** The nodes that one unfolding draws, and the children of one node before "Show more". */
const UNFOLD = 40;
const CHILDREN = 24;

/** A figure that is a little too wide shrinks, down to this scale. A wider one becomes an outline. */
const LEAST_ZOOM = 0.78;

/**
 * @param {string[]} conjuncts
 * @param {string} empty
 * @returns {string}
 */
function conjunction(conjuncts, empty) {
  return conjuncts.length ? conjuncts.join(" ∧ ") : empty;
}

class TreeFigure {
  /**
   * @param {View} view
   * @param {Tree} tree
   * @param {HTMLElement} inspector
   */
  constructor(view, tree, inspector) {
    this.view = view;
    this.nodes = tree.nodes;
    this.parents = tree.nodes.map(() => -1);
    this.sizes = tree.nodes.map(() => 1);
    /** Whether a node leads to something open or assumed. */
    this.urgent = tree.nodes.map((node) => node.status !== "proved");
    for (let index = tree.nodes.length - 1; index >= 0; index--) {
      for (const child of tree.nodes[index].children) {
        this.parents[child] = index;
        this.sizes[index] += this.sizes[child];
        this.urgent[index] ||= this.urgent[child];
      }
    }
    this.inspector = inspector;
    this.canvas = el("div", "canvas", el("ul", "tree", this.item(0, this.unfolded(0))));
    let width = 0;
    new ResizeObserver(() => {
      if (this.canvas.clientWidth === width) return;
      width = this.canvas.clientWidth;
      requestAnimationFrame(() => this.fit());
    }).observe(this.canvas);
  }

  fit() {
    const { canvas } = this;
    canvas.classList.remove("outline");
    canvas.style.setProperty("--zoom", "1");
    const zoom = Math.min(1, (0.99 * canvas.clientWidth) / canvas.children[0].scrollWidth);
    if (zoom < LEAST_ZOOM) canvas.classList.add("outline");
    else canvas.style.setProperty("--zoom", `${zoom}`);
  }

  /**
   * The nodes from `root` down whose children are drawn: first the ways to open leaves.
   * @param {number} root
   * @returns {Set<number>}
   */
  unfolded(root) {
    const chosen = new Set();
    const queue = [root];
    for (let drawn = 0; queue.length && drawn < UNFOLD; ) {
      const index = queue.shift() ?? root;
      chosen.add(index);
      for (const child of this.nodes[index].children.slice(0, CHILDREN)) {
        drawn++;
        if (this.urgent[child]) queue.unshift(child);
        else queue.push(child);
      }
    }
    return chosen;
  }

  /**
   * @param {number} index
   * @param {Set<number>} unfolded
   * @returns {HTMLElement}
   */
  item(index, unfolded) {
    const node = this.nodes[index];
    const item = el("li", "", this.edge(node), this.box(index));
    if (node.children.length === 0) {
      const reason = node.refuted ? "A is unsatisfiable" : node.constraints.length ? "hypothesis" : "TERMIN";
      const label = node.move === "Narrow" ? "Narrow: no step" : `Stop: ${reason}`;
      item.append(el("span", `move end ${node.status}`, node.status === "proved" ? label : node.status));
      return item;
    }
    const hidden = el("span", "hidden-count", ` +${this.sizes[index] - 1}`);
    const toggle = button(`move ${this.urgent[index] ? "urgent" : ""}`, () => flip(), node.move, hidden);
    toggle.title = "Fold or unfold";
    /** @type {HTMLElement | undefined} */
    let below;
    /** @param {Set<number>} chosen */
    const unfold = (chosen) => {
      const children = [...node.children];
      if (children.length > CHILDREN)
        children.sort((a, b) => Number(this.urgent[b]) - Number(this.urgent[a]));
      below = paged(el("ul"), children, CHILDREN, (child) => this.item(child, chosen));
      item.append(below);
    };
    const flip = () => {
      if (below) below.hidden = !below.hidden;
      else unfold(this.unfolded(index));
      toggle.setAttribute("aria-expanded", `${!below?.hidden}`);
      if (!below?.hidden && !this.canvas.classList.contains("outline")) this.fit();
    };
    item.append(toggle);
    toggle.setAttribute("aria-expanded", `${unfolded.has(index)}`);
    if (unfolded.has(index)) unfold(unfolded);
    return item;
  }

  /**
   * @param {TreeNode} node
   * @returns {HTMLElement | null}
   */
  edge({ branch }) {
    if (!branch) return null;
    if (branch.rule === null) return el("span", "edge", "no rule applies");
    const place = branch.position === "root" ? "" : ` at ${branch.position}`;
    const sigma = branch.substitution.length > 0 && math(this.view, conjunction(branch.substitution, ""));
    const part = branch.condition ? `condition ${branch.condition} of ` : "";
    return el("span", "edge", el("span", "", `${part}rule ${branch.rule}${place}`), sigma);
  }

  /**
   * @param {number} index
   * @returns {HTMLElement}
   */
  box(index) {
    const { term, list, formula, status } = this.nodes[index];
    const inherited = this.nodes[this.parents[index]]?.formula ?? [];
    const added = formula.filter((conjunct) => !inherited.includes(conjunct));
    const box = button(
      `node ${status}`,
      () => this.select(index, box),
      el("span", "term", math(this.view, term), list && el("sup", "list", list)),
      ...added.slice(-3).map((conjunct) => el("span", "conjunct", math(this.view, conjunct))),
      added.length > 3 && el("span", "conjunct", `and ${added.length - 3} more`),
    );
    box.setAttribute("aria-pressed", "false");
    return box;
  }

  /**
   * @param {number} index
   * @param {HTMLElement} box
   */
  select(index, box) {
    const again = box.getAttribute("aria-pressed") === "true";
    this.inspector.parentElement?.querySelector("[aria-pressed=true]")?.setAttribute("aria-pressed", "false");
    this.inspector.hidden = again;
    if (again) return;
    box.setAttribute("aria-pressed", "true");
    const close = button("quiet close", () => this.select(index, box), "×");
    close.setAttribute("aria-label", "Close");
    this.inspector.replaceChildren(close, this.facts(index));
    box.style.scrollMarginBottom = `${this.inspector.offsetHeight + 48}px`;
    box.scrollIntoView({ block: "nearest" });
  }

  /**
   * @param {number} index
   * @returns {HTMLElement}
   */
  facts(index) {
    const { view } = this;
    const node = this.nodes[index];
    const facts = el("dl");
    /** @type {(name: string, ...value: import("./dom.js").Child[]) => void} */
    const add = (name, ...value) => facts.append(el("dt", "", name), el("dd", "", ...value));
    add("Term", math(view, node.term), node.list && ` with ${node.list} still to do`);
    add("Reference", math(view, node.reference));
    if (node.branch?.rule) {
      add(`Rule ${node.branch.rule}`, ruleText(view, node.branch.rule), ` at ${node.branch.position}`);
      add("σ", math(view, conjunction(node.branch.substitution, "Id")));
    }
    add("A", math(view, conjunction(node.formula, "⊤")));
    if (node.solution) add("Witness", math(view, node.solution));
    const constraints = [];
    for (let above = index; above >= 0; above = this.parents[above]) {
      constraints.unshift(...this.nodes[above].constraints);
    }
    const lines = paged(el("div"), constraints, CHILDREN, ({ text, obligations }) => {
      const fates = obligations.map((n) => el("span", "aside", `obligation ${n} `, fateTag(view, n)));
      return el("div", "spread", math(view, text), ...fates);
    });
    add("C", constraints.length ? lines : math(view, "⊤"));
    add(
      node.move,
      prose(view, node.why),
      ...node.details.map((line) => el("div", "aside", prose(view, line))),
    );
    return facts;
  }
}

/**
 * @param {View} view
 * @param {Tree} tree
 * @param {boolean} open
 * @param {HTMLElement} inspector Where the selected node of any tree of the step is explained.
 * @returns {HTMLElement}
 */
export function treeSection(view, tree, open, inspector) {
  const size = el("span", "aside", counted(tree.nodes.length, "node"));
  const heading = [el("span", "", "Tree of ", math(view, tree.symbol)), size, statusTag(tree.status)];
  const section = fold("tree-section", heading, open, () => [new TreeFigure(view, tree, inspector).canvas]);
  // An estimate of the figure's width lets small trees stand side by side, and outlines too.
  const leaves = tree.nodes.filter((node) => node.children.length === 0);
  const width = leaves.reduce((sum, { term }) => sum + Math.min(26, Math.max(8, 3 + 0.45 * term.length)), 2);
  section.style.setProperty("--width", `${width > 90 ? 26 : Math.max(17, width)}rem`);
  return section;
}
