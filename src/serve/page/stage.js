// The chosen command: its models, their steps, and the ways to another.

import { ask, reason } from "./api.js";
import * as canvas from "./canvas.js";
import { badge, byId, download, expectation, make } from "./dom.js";
import { setScene } from "./evaluator.js";
import { showLegend } from "./legend.js";
import { setMarks } from "./source.js";

/**
 * @typedef {import("./api.js").Answers["draw"]} Drawn
 * @typedef {import("./api.js").Status} Status
 */

/** @type {import("./api.js").Subject} */
let subject = { generation: 0, row: -1, instance: 0, view: { roles: {} } };
/** @type {?Status} */
let status = null;
/** @type {?Drawn} */
let drawn = null;
/** The step on each axis. @type {number[]} */
let at = [];
/** What was last shown of the chosen row, to tell when it has changed. */
let stamp = "";
/** The number of models of this row that the server keeps. */
let count = 0;
let isExhausted = false;
let isSeeking = false;
/** Cores are found one at a time, so that a connection stays free for Stop. */
let cores = Promise.resolve();

/**
 * Shows a row of the newest status.
 * @param {Status} newest
 * @param {number} row
 * @returns {void}
 */
export function follow(newest, row) {
  const own = newest.rows[row];
  const next = JSON.stringify([newest.generation, row, own?.verdict, own?.seconds]);
  status = newest;
  if (next === stamp) return;
  const keptSteps = row === subject.row ? at : [];
  [stamp, count, isExhausted, drawn] = [next, own?.count ?? 0, false, null];
  subject = { ...subject, generation: newest.generation, row, instance: 0 };
  tell("");
  render();
  if (count > 0) return void draw(0, keptSteps);
  const error = own?.error ?? newest.marks.find((mark) => mark.kind === "error");
  const words = error ? [error.message, error.help] : [own?.summary || own?.verdict];
  canvas.say(words.filter(Boolean).join("\n"));
}

/**
 * @param {string} text
 * @returns {void}
 */
function tell(text) {
  byId("message").textContent = text;
}

/**
 * Fetches and shows a model.
 * @param {number} instance
 * @param {number[]} steps Where to stand on each axis, as far as it reaches.
 * @returns {Promise<void>}
 */
async function draw(instance, steps) {
  const asked = (subject = { ...subject, instance });
  try {
    const answer = await ask("draw", asked);
    if (asked !== subject) return;
    const { axes, frames } = answer.picture;
    const kept = steps.length === axes.length ? steps : [];
    drawn = answer;
    at = axes.map((axis, index) => Math.min(kept[index] ?? 0, axis.steps.length - 1));
    if (frameOf(at) >= frames.length) at.fill(0);
    render();
    showFrame(false);
    if (answer.outcome.hasCore) cores = cores.then(() => addCore(asked, answer.outcome));
  } catch (error) {
    if (asked === subject) tell(reason(error));
  }
}

/**
 * @param {import("./api.js").Subject} asked
 * @param {import("./api.js").Outcome} outcome
 * @returns {Promise<void>}
 */
async function addCore(asked, outcome) {
  if (asked !== subject) return;
  try {
    Object.assign(outcome, await ask("core", asked));
    render();
  } catch (error) {
    if (asked === subject) tell(reason(error));
  }
}

/**
 * @param {number[]} steps
 * @returns {number}
 */
function frameOf(steps) {
  const axes = drawn?.picture.axes ?? [];
  return axes.reduce((frame, axis, index) => frame * axis.steps.length + steps[index], 0);
}

/** @returns {number} The state of a trace that is shown. */
function state() {
  return drawn?.picture.axes.at(-1)?.name === "" ? at[at.length - 1] : 0;
}

/**
 * @param {string} id
 * @param {boolean} isEnabled
 * @returns {void}
 */
function enable(id, isEnabled) {
  byId(id).toggleAttribute("disabled", !isEnabled);
}

/** All but the drawing. @returns {void} */
function render() {
  const [row, outcome] = [status?.rows[subject.row], drawn?.outcome];
  const summary = make("small", {}, row && outcome ? outcome.summary + expectation(row) : "");
  byId("heading").replaceChildren(...(row ? [row.name, " ", badge(row), " ", summary] : []));
  byId("notes").textContent = [...new Set([outcome?.notes ?? [], drawn?.picture.notes ?? []].flat())].join("\n");
  byId("position").textContent = `${subject.instance + 1} of ${count}${isExhausted ? "" : "+"}`;
  byId("instances").hidden = !outcome?.hasOthers;
  byId("variations").hidden = !outcome?.hasOthers || outcome.loopsTo === null;
  byId("save").hidden = !outcome;
  byId("zoom").hidden = !drawn?.picture.frames.length;
  enable("previous", subject.instance > 0);
  enable("next", subject.instance + 1 < count || !(isExhausted || isSeeking));
  ["configuration", "first", "fork"].forEach((id) => enable(id, !isSeeking));
  byId("save").querySelector("[value=xml]")?.toggleAttribute("disabled", !outcome?.hasModel);
  byId("save").querySelector("[value=shown]")?.toggleAttribute("disabled", !drawn?.picture.frames.length);
  setMarks([...(outcome?.marks ?? []), ...(row?.error ? [row.error] : []), ...(status?.marks ?? [])]);
  showLegend(drawn?.picture ?? null, subject.view, Boolean(status?.isThemed), setView);
  if (!drawn) showFrame(false);
}

/**
 * @param {import("./api.js").View} view
 * @returns {void}
 */
function setView(view) {
  subject = { ...subject, view };
  void draw(subject.instance, at);
}

/**
 * @param {boolean} isSameLayout
 * @returns {void}
 */
function showFrame(isSameLayout) {
  const { frames = [], axes = [] } = drawn?.picture ?? {};
  const [frame, row] = [frames[frameOf(at)], status?.rows[subject.row]];
  if (frame) canvas.show(frame.svg, isSameLayout);
  else canvas.say(drawn && row ? `${row.name}: ${row.verdict}\n${row.summary}` : "");
  // The server has escaped every name in these tables.
  byId("tables").innerHTML = frame?.tables ?? "";
  byId("tables").hidden = !frame?.tables || byId("tabulate").ariaPressed !== "true";
  byId("caption").replaceChildren(frame?.caption ?? "", " ", make("small", {}, frame?.cut ?? ""));
  const hasChanges = frames.some(({ changes }) => changes.length > 0);
  const still = at.at(-1) ? "Nothing changes in this step." : "What changes in each step is listed here.";
  byId("changes").textContent = hasChanges ? frame.changes.join("\n") || still : "";
  const buttons = () => [...byId("steps").querySelectorAll("button")];
  const focused = buttons().findIndex((button) => button === document.activeElement);
  byId("steps").replaceChildren(...axes.map(stepper));
  buttons()[focused]?.focus();
  const scene = { ...subject, state: state(), frame: frameOf(at) };
  const caption = axes.map((axis, index) => axis.steps[at[index]]).join(", ");
  setScene(drawn?.outcome.hasModel ? scene : null, caption);
}

/**
 * @param {import("./api.js").Axis} axis
 * @param {number} index
 * @returns {HTMLElement}
 */
function stepper({ name, steps }, index) {
  const loopsTo = name ? null : (drawn?.outcome.loopsTo ?? null);
  const button = (/** @type {string} */ label, /** @type {number} */ step) => {
    const frame = drawn?.picture.frames[frameOf(at.with(index, step))];
    const isInLoop = loopsTo !== null && step >= loopsTo;
    const properties = {
      onclick: () => stand(index, step),
      disabled: !frame,
      className: isInLoop ? "step loop" : "step",
      title: isInLoop ? "This state is in the loop" : "",
      ariaPressed: String(step === at[index]),
    };
    return make("button", properties, [label, ...(frame?.remarks ?? [])].join(" · "));
  };
  const back = make("button", { onclick: () => advance(index, -1), ariaLabel: "step back" }, "‹");
  const on = make("button", { onclick: () => advance(index, 1), ariaLabel: "step on" }, "›");
  return make("div", {}, back, on, ...steps.map(button));
}

/**
 * @param {number} axis
 * @param {number} step
 * @returns {void}
 */
function stand(axis, step) {
  if (!drawn?.picture.frames[frameOf(at.with(axis, step))]) return;
  at = at.with(axis, step);
  showFrame(true);
}

/**
 * A lasso steps round its loop.
 * @param {number} axis
 * @param {number} by
 * @returns {void}
 */
function advance(axis, by) {
  const own = drawn?.picture.axes[axis];
  if (!own) return;
  const afterLast = (own.name ? null : drawn?.outcome.loopsTo) ?? own.steps.length - 1;
  stand(axis, at[axis] + by < own.steps.length ? Math.max(at[axis] + by, 0) : afterLast);
}

/**
 * Asks for another model, and shows it.
 * @param {{vary: string, state?: number}} variation
 * @param {string} otherwise What to say if there is none.
 * @returns {Promise<void>}
 */
async function seek(variation, otherwise) {
  if (isSeeking || !drawn?.outcome.hasOthers) return;
  const [asked, steps] = [stamp, at.length ? at.with(-1, variation.state ?? 0) : []];
  isSeeking = true;
  tell("");
  render();
  try {
    const { instance } = await ask("another", { ...subject, ...variation });
    if (asked !== stamp) return;
    if (instance === null) {
      isExhausted ||= variation.vary === "any";
      return tell(otherwise);
    }
    count = instance + 1;
    await draw(instance, steps);
  } catch (error) {
    if (asked === stamp) tell(reason(error));
  } finally {
    isSeeking = false;
    render();
  }
}

/**
 * @param {number} by
 * @returns {void}
 */
function turn(by) {
  const instance = subject.instance + by;
  tell("");
  if (instance >= count) void seek({ vary: "any" }, "There is no other model, up to isomorphism.");
  else if (instance >= 0) void draw(instance, []);
}

/**
 * @param {string} form
 * @returns {Promise<void>}
 */
async function save(form) {
  const stem = (status?.rows[subject.row]?.name ?? "").replace(/[^\p{L}\p{N}_-]+/gu, "-");
  try {
    if (form === "shown") download(`${stem}.svg`, canvas.snapshot());
    else download(`${stem}.${form}`, (await ask("save", { ...subject, form })).text);
  } catch (error) {
    tell(reason(error));
  }
}

byId("previous").onclick = () => turn(-1);
byId("next").onclick = () => turn(1);
byId("configuration").onclick = () => seek({ vary: "configuration" }, "There is no other configuration.");
byId("first").onclick = () => seek({ vary: "state", state: 0 }, "This configuration has no other first state.");
byId("fork").onclick = () => seek({ vary: "state", state: state() + 1 }, "No other step leads on from this state.");
byId("tabulate").onclick = () => {
  byId("tabulate").ariaPressed = String(byId("tabulate").ariaPressed !== "true");
  showFrame(true);
};
byId("save").onchange = () => {
  const menu = /** @type {HTMLSelectElement} */ (byId("save"));
  if (menu.value) void save(menu.value);
  menu.value = "";
};
canvas.listen((around) => drawn?.picture.isLarge && setView({ ...subject.view, around }));
addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof Element && event.target.matches("#term, select");
  if (isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "ArrowLeft") advance(at.length - 1, -1);
  else if (event.key === "ArrowRight") advance(at.length - 1, 1);
  else if (event.key === "p") turn(-1);
  else if (event.key === "n") turn(1);
});
