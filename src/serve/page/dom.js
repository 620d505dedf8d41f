// Finding and making elements. Every string that passes through here stays text.

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * A verdict in its colour.
 * @param {import("./api.js").Row} row
 * @returns {HTMLElement}
 */
export function badge({ verdict, isFailure }) {
  let mood = isFailure === null ? "" : isFailure ? "bad" : "good";
  if (verdict === "error") mood = "bad";
  if (verdict === "waiting" || verdict === "running") mood = "open";
  return make("span", { className: `verdict ${mood}` }, verdict);
}

/**
 * What explains a verdict whose colour is not its usual one.
 * @param {import("./api.js").Row} row
 * @returns {string}
 */
export function expectation({ verdict, isFailure }) {
  if (isFailure === null || isFailure === (verdict === "fails" || verdict === "none")) return "";
  return isFailure ? ", not as expected" : ", as expected";
}

/**
 * Has the browser save a text.
 * @param {string} name
 * @param {string} text
 * @returns {void}
 */
export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
