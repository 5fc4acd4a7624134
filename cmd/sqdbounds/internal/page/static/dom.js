// Text reaches the page only through these functions, and never as markup.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function typed(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} called ${id}`);
  return element;
}

/** @param {string} id */
export const byId = (id) => typed(id, HTMLElement);

/**
 * Leaves the same text alone, so that a screen reader does not repeat it.
 * @param {string} id
 * @param {string} [text]
 */
export function setText(id, text = "") {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/**
 * @param {string} tag
 * @param {string} text
 * @param {Record<string, string>} [attributes]
 */
export function make(tag, text, attributes = {}) {
  const element = document.createElement(tag);
  element.textContent = text;
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

/**
 * @param {string} id
 * @param {string[][]} rows each starts with its heading
 * @param {string[]} [header]
 */
export function setTable(id, rows, header) {
  const table = typed(id, HTMLTableElement);
  table.replaceChildren();
  if (header) table.insertRow().append(...header.map((text) => make("th", text, { scope: "col" })));
  for (const row of rows) {
    table.insertRow().append(...row.map((text, i) => (i ? make("td", text) : make("th", text, { scope: "row" }))));
  }
}
