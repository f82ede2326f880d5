// Building blocks. Strings only ever become text nodes, so no name can be markup.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, classes = "", ...children) {
  const element = document.createElement(tag);
  if (classes) element.className = classes;
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 * @returns {SVGElement}
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * @param {string} classes
 * @param {() => void} action
 * @param {Child[]} children
 * @returns {HTMLButtonElement}
 */
export function button(classes, action, ...children) {
  const element = el("button", classes, ...children);
  element.type = "button";
  element.addEventListener("click", action);
  return element;
}

/**
 * A section that folds, and whose content is built when it is first opened.
 * @param {string} classes
 * @param {Child[]} heading
 * @param {boolean} open
 * @param {() => Child[]} content
 * @returns {HTMLDetailsElement}
 */
export function fold(classes, heading, open, content) {
  const details = el("details", classes, el("summary", "", ...heading));
  const fill = () => {
    if (details.open && details.children.length === 1) details.append(el("div", "body", ...content()));
  };
  details.open = open;
  details.addEventListener("toggle", fill);
  fill();
  return details;
}

/**
 * Adds `items` to `parent` a page at a time, with a button for the next page.
 * @template Item
 * @template {HTMLElement} Parent
 * @param {Parent} parent
 * @param {Item[]} items
 * @param {number} size
 * @param {(item: Item) => Node} render
 * @returns {Parent}
 */
export function paged(parent, items, size, render) {
  let shown = 0;
  /** @param {number} count */
  const more = (count) => {
    for (const item of items.slice(shown, shown + count)) parent.append(render(item));
    shown += count;
    if (shown >= items.length) return;
    const next = () => {
      holder.remove();
      more(2 * count);
    };
    const label = `Show more (${items.length - shown} left)`;
    const holder = el(parent.matches("ul") ? "li" : "div", "more", button("quiet", next, label));
    parent.append(holder);
  };
  more(size);
  return parent;
}

/**
 * @param {number} count
 * @param {string} noun
 * @returns {string}
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @returns {unknown} The JSON that came with the page. */
export function pageData() {
  return JSON.parse(document.getElementById("data")?.textContent ?? "null");
}
