// The spec's text, with errors, warnings, the core and the failing part marked in it.

import { byId, make } from "./dom.js";

/** @typedef {import("./api.js").Mark} Mark */

/** @type {[string, string][]} */
let sources = [];
/** @type {Mark[]} */
let marks = [];
let file = "";

/**
 * @param {[string, string][]} texts The name and the text of each file.
 * @returns {void}
 */
export function setSources(texts) {
  sources = texts;
  if (!sources.some(([name]) => name === file)) file = sources[0]?.[0] ?? "";
  render();
}

/**
 * Shows these marks, and scrolls to the first error, failing part or member of a core.
 * @param {Mark[]} all
 * @returns {void}
 */
export function setMarks(all) {
  if (JSON.stringify(all) === JSON.stringify(marks)) return;
  marks = all;
  render();
  const first = marks.find((mark) => mark.kind !== "warning" && isShown(mark));
  if (first) reveal(first);
}

/**
 * @param {Mark} mark
 * @returns {boolean}
 */
function isShown(mark) {
  return sources.some(([name]) => name === mark.place?.file);
}

/**
 * @param {Mark} mark
 * @returns {void}
 */
export function reveal(mark) {
  if (!mark.place || !isShown(mark)) return;
  if (file !== mark.place.file) {
    file = mark.place.file;
    render();
  }
  const pane = byId("source");
  const row = pane.querySelectorAll(".row")[mark.place.start[0] - 1];
  if (row instanceof HTMLElement) pane.scrollTop = row.offsetTop - pane.clientHeight / 2;
}

/** @returns {void} */
function render() {
  const tab = (/** @type {string} */ name) => {
    const onclick = () => {
      file = name;
      render();
    };
    const properties = { onclick, title: name, ariaPressed: String(name === file) };
    return make("button", properties, name.split(/[\\/]/).at(-1) ?? name);
  };
  byId("files").replaceChildren(...(sources.length > 1 ? sources.map(([name]) => tab(name)) : []));
  const text = sources.find(([name]) => name === file)?.[1] ?? "";
  const own = marks.filter((mark) => mark.place?.file === file);
  const rows = document.createDocumentFragment();
  text.split("\n").forEach((line, at) => rows.append(...renderLine(line, at + 1, own)));
  byId("source").replaceChildren(rows);
}

/**
 * A line, and below it the message of each mark that ends in it.
 * @param {string} text
 * @param {number} line
 * @param {Mark[]} all
 * @returns {HTMLElement[]}
 */
function renderLine(text, line, all) {
  const here = all.filter(({ place }) => place && place.start[0] <= line && line <= place.end[0]);
  if (here.length === 0) return [make("div", { className: "row" }, text)];
  const characters = [...text, " "];
  const kinds = characters.map(() => "");
  for (const { kind, place } of here.toReversed()) {
    if (!place) continue;
    const from = place.start[0] === line ? place.start[1] - 1 : Math.max(text.search(/\S/), 0);
    const to = place.end[0] === line ? place.end[1] - 1 : characters.length - 1;
    kinds.fill(kind, from, Math.max(to, from + 1));
  }
  const row = make("div", { className: "row" });
  for (let from = 0, to = 1; to <= kinds.length; to++) {
    if (kinds[to] === kinds[from]) continue;
    const part = characters.slice(from, to).join("");
    row.append(kinds[from] ? make("mark", { className: kinds[from] }, part) : part);
    from = to;
  }
  const remark = (/** @type {Mark} */ { kind, message, help }) =>
    make("div", { className: `remark ${kind}` }, help ? `${message}\n${help}` : message);
  const ending = here.filter(({ kind, place }) => kind !== "core" && place?.end[0] === line);
  return [row, ...ending.map(remark)];
}
