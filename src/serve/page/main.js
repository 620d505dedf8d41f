// The list of commands with their verdicts and progress, kept in step with the server.

import { ask, reason } from "./api.js";
import { badge, byId, expectation, make } from "./dom.js";
import { reveal, setSources } from "./source.js";
import { follow } from "./stage.js";

/** @typedef {import("./api.js").Status} Status */

/** The milliseconds between two looks at the server, and while the page is out of sight. */
const PERIOD = { shown: 200, hidden: 2000 };

/** @type {?Status} */
let status = null;
/** The row that the user chose. After an edit it is found again by its name. */
let chosen = { at: -1, name: "" };
/** What the lists were last made from. They are left alone otherwise, so that they keep the focus. */
let listed = "";

/**
 * The chosen row. Until there is one, the first that has something to show.
 * @param {Status} status
 * @returns {number}
 */
function choice({ rows }) {
  if (rows[chosen.at]?.name === chosen.name) return chosen.at;
  const named = rows.findIndex(({ name }) => name === chosen.name);
  if (named >= 0) return named;
  const at = rows.findIndex(({ verdict }) => verdict === "fails" || verdict === "found");
  const isSettled = rows.slice(0, at).every(({ verdict }) => !["waiting", "running"].includes(verdict));
  if (at >= 0 && isSettled) chosen = { at, name: rows[at].name };
  return Math.max(at, 0);
}

/**
 * @param {"run" | "stop"} route
 * @param {number} [row]
 * @returns {void}
 */
function order(route, row) {
  ask(route, { generation: status?.generation, row }).catch(complain);
}

/**
 * @param {unknown} error
 * @returns {void}
 */
function complain(error) {
  const isGone = error instanceof TypeError;
  byId("progress").textContent = isGone ? "The server has ended." : reason(error);
}

/**
 * @param {import("./api.js").Row} row
 * @param {number} at
 * @param {boolean} isChosen
 * @returns {HTMLElement}
 */
function item(row, at, isChosen) {
  const onclick = () => {
    chosen = { at, name: row.name };
    if (row.verdict === "waiting") order("run", at);
    render();
  };
  const title = row.seconds === null ? row.summary : `${row.summary}\n${row.seconds.toFixed(2)} s`;
  const parts = [badge(row), row.name, make("small", {}, row.summary + expectation(row))];
  const entry = make("li", { className: isChosen ? "chosen" : "" });
  entry.append(make("button", { className: "choose", onclick, title }, ...parts));
  if (row.verdict === "running" || row.verdict === "unknown") {
    const route = row.verdict === "running" ? "stop" : "run";
    entry.append(make("button", { className: "act", onclick: () => order(route, at) }, route));
  }
  return entry;
}

/**
 * @param {import("./api.js").Mark} mark
 * @returns {HTMLElement}
 */
function problem(mark) {
  const place = mark.place ? `${mark.place.file}:${mark.place.start.join(":")}: ` : "";
  return make("li", { className: mark.kind, onclick: () => reveal(mark) }, place + mark.message);
}

/** @returns {void} */
function render() {
  if (!status) return;
  const { rows, marks, notes, tasks, isLoading } = status;
  const at = choice(status);
  const next = JSON.stringify([rows, marks, notes, at]);
  if (next !== listed) {
    listed = next;
    byId("rows").replaceChildren(...rows.map((row, index) => item(row, index, index === at)));
    const heard = notes.map((note) => make("li", { className: "quiet" }, `note: ${note}`));
    byId("problems").replaceChildren(...marks.map(problem), ...heard);
  }
  const slow = tasks.filter(({ seconds }) => seconds > 0.3);
  const lines = slow.map(({ row, label, subject, steps, seconds }) => {
    const parts = [label, subject || rows[row]?.name, steps ? `(${steps} steps)` : ""];
    return `${parts.filter(Boolean).join(" ")}: ${seconds.toFixed(0)} s`;
  });
  byId("progress").textContent = isLoading ? "reading the files" : lines.join("\n");
  byId("stop").hidden = slow.length === 0;
  follow(status, at);
}

/** @returns {Promise<void>} */
async function look() {
  try {
    const newest = await ask("status");
    if (newest.generation !== status?.generation) {
      const sources = await ask("sources");
      const name = sources[0]?.[0].split(/[\\/]/).at(-1) ?? "remo";
      [document.title, byId("title").textContent] = [`${name} – remo`, name];
      setSources(sources);
    }
    status = newest;
    render();
  } catch (error) {
    complain(error);
  }
  setTimeout(look, document.hidden ? PERIOD.hidden : PERIOD.shown);
}

byId("stop").onclick = () => order("stop");
void look();
