// The call graph. Each cycle is a ring, and the colour of an obligation is that of its step.

import { el, svg } from "./dom.js";
import { fateClass, fateTag, obligationLine, obligationList } from "./parts.js";

/** @import { Graph, View } from "./model" */
/** @typedef {{ x: number, y: number }} Point */
/** @typedef {Point & { outward: number }} Spot */
/** @typedef {{ members: number[], cyclic: boolean, size: number, level: number }} Component */

const RADIUS = 15;
const SPACING = 70;
const GAP = 32;

/** Beyond these sizes only cycles are drawn, as grids, with the edges of the selected obligation. */
const MAX_NODES = 60;
const MAX_RING = 24;
const MAX_DRAWN_EDGES = 400;

/** @type {(count: number) => number} */
const ringRadius = (count) => (count === 1 ? 0 : SPACING / 2 / Math.sin(Math.PI / count));

/** @type {(count: number) => number} */
const gridSide = (count) => Math.ceil(Math.sqrt(count));

/**
 * The components, each at a level below all that call it.
 * @param {Graph} graph
 * @returns {Component[]}
 */
function components({ obligations, cycles, edges }) {
  const onCycle = new Set(cycles.flat());
  const whole = obligations.length <= MAX_NODES || cycles.length === 0;
  const single = whole ? obligations.filter((number) => !onCycle.has(number)).map((number) => [number]) : [];
  const all = [...cycles, ...single].map((members) => {
    const cyclic = onCycle.has(members[0]);
    const count = members.length;
    const inner = count > MAX_RING ? (gridSide(count) - 1) * 36 : 2 * ringRadius(count);
    return { members, cyclic, size: inner + (cyclic ? 84 : 2 * RADIUS + 6), level: 0 };
  });
  if (obligations.length <= MAX_NODES) {
    const owner = new Map(all.flatMap((component) => component.members.map((n) => [n, component])));
    for (const _round of all) {
      for (const [from, to] of edges ?? []) {
        const [caller, callee] = [owner.get(from), owner.get(to)];
        if (caller && callee && caller !== callee) callee.level = Math.max(callee.level, caller.level + 1);
      }
    }
  }
  return all.sort((a, b) => a.level - b.level || a.members[0] - b.members[0]);
}

/**
 * Places the components in centred rows, one or more for each level.
 * @param {Component[]} all
 * @param {number} limit The width at which a row breaks.
 * @returns {{ spots: Map<number, Spot>, frames: SVGElement[], width: number, height: number }}
 */
function arrange(all, limit) {
  /** @type {(row: Component[]) => number} */
  const span = (row) => row.reduce((sum, { size }) => sum + size + GAP, -GAP);
  /** @type {Component[][]} */
  const rows = [];
  for (const component of all) {
    const row = rows.at(-1);
    if (row?.[0].level === component.level && span([...row, component]) <= limit) row.push(component);
    else rows.push([component]);
  }
  const width = Math.max(...rows.map(span)) + 2 * GAP;
  const spots = new Map();
  const frames = [];
  let top = 2;
  for (const row of rows) {
    const height = Math.max(...row.map(({ size }) => size));
    let left = (width - span(row)) / 2;
    for (const { members, cyclic, size } of row) {
      const [x, y] = [left + size / 2, top + height / 2];
      if (cyclic) frames.push(svg("rect", { x: left, y: y - size / 2, width: size, height: size, rx: 20 }));
      const [side, radius] = [gridSide(members.length), ringRadius(members.length)];
      members.forEach((number, i) => {
        const outward = (2 * Math.PI * i) / members.length - (members.length === 2 ? Math.PI : Math.PI / 2);
        const [dx, dy] =
          members.length > MAX_RING
            ? [((i % side) - (side - 1) / 2) * 36, (Math.floor(i / side) - (side - 1) / 2) * 36]
            : [radius * Math.cos(outward), radius * Math.sin(outward)];
        spots.set(number, { x: x + dx, y: y + dy, outward: members.length === 1 ? 0 : outward });
      });
      left += size + GAP;
    }
    top += height + GAP;
  }
  return { spots, frames, width, height: top - GAP + 2 };
}

/** @type {(point: Point, angle: number, distance: number) => Point} */
const moved = ({ x, y }, angle, distance) => ({
  x: x + distance * Math.cos(angle),
  y: y + distance * Math.sin(angle),
});

/**
 * The four points of a Bézier curve between two vertices, which leaves at `bend` from the straight line.
 * @param {Spot} from
 * @param {Spot} to
 * @param {number} bend
 * @returns {Point[]}
 */
function curve(from, to, bend) {
  const direction = Math.atan2(to.y - from.y, to.x - from.x);
  const [leave, enter] =
    from === to ? [from.outward - 0.55, from.outward + 0.55] : [direction - bend, direction + Math.PI + bend];
  const reach = from === to ? 50 : RADIUS + (Math.hypot(to.x - from.x, to.y - from.y) - 2 * RADIUS) / 3;
  return [
    moved(from, leave, RADIUS),
    moved(from, leave, reach),
    moved(to, enter, reach),
    moved(to, enter, RADIUS + 1),
  ];
}

/**
 * @param {Point[]} points
 * @param {Point[]} obstacles
 * @returns {boolean}
 */
function isClear(points, obstacles) {
  for (let t = 0.05; t < 1; t += 0.05) {
    const weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3];
    const x = points.reduce((sum, point, i) => sum + weights[i] * point.x, 0);
    const y = points.reduce((sum, point, i) => sum + weights[i] * point.y, 0);
    if (obstacles.some((other) => Math.hypot(other.x - x, other.y - y) < RADIUS + 6)) return false;
  }
  return true;
}

/**
 * An edge that bends as little as it must to pass the other vertices, and its twin if it has one.
 * @param {Spot} from
 * @param {Spot} to
 * @param {boolean} hasTwin
 * @param {Spot[]} spots
 * @returns {SVGElement}
 */
function arrow(from, to, hasTwin, spots) {
  const obstacles = spots.filter((spot) => spot !== from && spot !== to);
  const bends = hasTwin ? [0.25, 0.45, 0.7] : [0, 0.25, -0.25, 0.45, -0.45, 0.7, -0.7];
  const curves = bends.map((bend) => curve(from, to, bend));
  const points = curves.find((points) => isClear(points, obstacles)) ?? curves[0];
  const [start, ...rest] = points.map(({ x, y }) => `${x} ${y}`);
  const [, , control, tip] = points;
  const back = Math.atan2(control.y - to.y, control.x - to.x);
  const barbs = [moved(tip, back - 0.4, 8), tip, moved(tip, back + 0.4, 8)].map(({ x, y }) => `${x},${y}`);
  return svg(
    "g",
    { class: "arrow" },
    svg("path", { d: `M${start}C${rest.join(" ")}` }),
    svg("polygon", { points: barbs.join(" ") }),
  );
}

/**
 * @param {View} view
 * @param {Graph} graph
 * @returns {HTMLElement}
 */
export function graphFigure(view, graph) {
  const large = graph.obligations.length > MAX_NODES;
  const { spots, frames, width, height } = arrange(components(graph), large ? 960 : 400);
  const edges = (graph.edges ?? []).filter(([from, to]) => spots.has(from) && spots.has(to));
  const sparse = graph.edges !== null && edges.length <= MAX_DRAWN_EDGES;
  const joined = new Set(edges.map(String));
  const obstacles = large ? [] : [...spots.values()];
  /** @type {(shown: [number, number][]) => SVGElement[]} */
  const arrows = (shown) =>
    shown.flatMap(([first, second]) => {
      const [from, to] = [spots.get(first), spots.get(second)];
      return from && to ? [arrow(from, to, joined.has(`${second},${first}`), obstacles)] : [];
    });
  const chosen = svg("g", { class: "chosen" });
  const caption = el("div", "listing selection");
  const figure = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, width, role: "group", "aria-label": "Call graph" },
    svg("g", { class: "frames" }, ...frames),
    svg("g", {}, ...arrows(sparse ? edges : [])),
    chosen,
  );
  for (const [number, { x, y }] of spots) {
    const obligation = view.report.obligations[number - 1];
    const vertex = svg(
      "g",
      { class: `vertex ${fateClass(view, obligation)}`, tabindex: 0, role: "button" },
      svg("title", {}, `${obligation.lhs} > ${obligation.rhs}`),
      svg("circle", { cx: x, cy: y, r: RADIUS }),
      svg("text", { x, y }, `${number}`),
    );
    const choose = () => {
      figure.querySelector(".selected")?.classList.remove("selected");
      vertex.classList.add("selected");
      chosen.replaceChildren(...arrows(edges.filter(([from]) => from === number)));
      caption.replaceChildren(obligationLine(view, number, fateTag(view, number)));
    };
    vertex.addEventListener("click", choose);
    vertex.addEventListener("focus", choose);
    figure.append(vertex);
  }
  const notes = [
    spots.size < graph.obligations.length && "Only the obligations on cycles are drawn.",
    !sparse && (graph.edges ? "Select an obligation to see its edges." : "There are too many edges to draw."),
  ];
  const note = el("p", "aside", notes.filter(Boolean).join(" "));
  const drawing = el(
    "div",
    "drawing",
    el("div", "sheet", figure),
    note,
    graph.obligations.length > 12 && caption,
  );
  return el("div", `call-graph ${large ? "large" : ""}`, drawing, obligationList(view, graph.obligations));
}
