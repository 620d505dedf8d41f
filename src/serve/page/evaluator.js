// The evaluator and its history. The chosen term is evaluated again at each step, and lights up.

import { ask, reason } from "./api.js";
import { light } from "./canvas.js";
import { byId, make } from "./dom.js";

/**
 * @typedef {import("./api.js").Subject & {state: number, frame: number}} Scene
 * @typedef {{term: string, item: HTMLElement, value: HTMLElement, where: HTMLElement}} Entry
 */

const input = /** @type {HTMLInputElement} */ (byId("term"));
/** @type {Entry[]} */
const entries = [];
/** @type {?Entry} */
let chosen = null;
/** What is shown, with the words for it. @type {?{scene: Scene, caption: string}} */
let shown = null;
/** The place in the history that the arrow keys have reached. */
let recalled = 0;
/** @type {Set<Entry>} */
const waiting = new Set();
let queue = Promise.resolve();

/**
 * @param {?Scene} scene What terms are evaluated in from now on.
 * @param {string} caption
 * @returns {void}
 */
export function setScene(scene, caption) {
  shown = scene && { scene, caption };
  input.disabled = !scene;
  if (chosen) enqueue(chosen);
}

/**
 * Terms are evaluated one at a time. Several slow ones would take all of the browser's connections,
 * and leave none for Stop.
 * @param {Entry} entry
 * @returns {void}
 */
function enqueue(entry) {
  if (waiting.has(entry)) return;
  waiting.add(entry);
  queue = queue.then(() => evaluate(entry));
}

/**
 * @param {Entry} entry
 * @returns {Promise<void>}
 */
async function evaluate(entry) {
  waiting.delete(entry);
  const asked = shown;
  if (!asked) return;
  const answer = await ask("evaluate", { ...asked.scene, term: entry.term }).then(
    (value) => ({ ...value, isWrong: false }),
    (error) => ({ text: reason(error), lit: [], isWrong: true }),
  );
  if (asked !== shown && entry === chosen) return;
  entry.value.textContent = answer.text;
  entry.value.classList.toggle("wrong", answer.isWrong);
  entry.where.textContent = asked.caption;
  if (entry !== chosen) return;
  entry.item.scrollIntoView({ block: "nearest" });
  light(answer.lit);
}

/**
 * @param {?Entry} entry
 * @returns {void}
 */
function choose(entry) {
  chosen = entry;
  entries.forEach(({ item }) => item.classList.toggle("lit", item === entry?.item));
  light([]);
  if (entry) enqueue(entry);
}

/**
 * @param {string} term
 * @returns {void}
 */
function add(term) {
  const [value, where] = [make("output", {}, "…"), make("small", {})];
  const entry = { term, value, where, item: make("li", {}, make("b", {}, term), value, where) };
  entry.item.onclick = () => choose(entry === chosen ? null : entry);
  recalled = entries.push(entry);
  byId("history").append(entry.item);
  choose(entry);
}

input.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.isComposing && input.value.trim()) {
    add(input.value.trim());
    input.value = "";
  } else if (event.key === "ArrowUp" || event.key === "ArrowDown") {
    event.preventDefault();
    recalled = Math.min(Math.max(recalled + (event.key === "ArrowUp" ? -1 : 1), 0), entries.length);
    input.value = entries[recalled]?.term ?? "";
  } else if (event.key === "Escape") {
    choose(null);
    input.blur();
  }
});
