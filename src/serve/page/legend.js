// The colours of a picture, and the choices of what to project, hide or write as an attribute.

import { byId, make } from "./dom.js";

/** @typedef {import("./api.js").View} View */

/**
 * @param {?string | undefined} colour
 * @param {string} className
 * @returns {HTMLElement}
 */
function swatch(colour, className) {
  const sample = make("i", { className });
  sample.style.background = colour ?? "none";
  return sample;
}

/**
 * @param {string} ariaLabel
 * @param {boolean} checked
 * @param {(checked: boolean) => void} listener
 * @returns {HTMLInputElement}
 */
function checkbox(ariaLabel, checked, listener) {
  const box = make("input", { type: "checkbox", checked, ariaLabel, title: ariaLabel });
  box.onchange = () => listener(box.checked);
  return box;
}

/**
 * @param {?import("./api.js").Picture} picture
 * @param {View} view
 * @param {boolean} isThemed Whether there is a theme to turn off.
 * @param {(view: View) => void} change
 * @returns {void}
 */
export function showLegend(picture, view, isThemed, change) {
  const legend = byId("legend");
  const focused = legend.contains(document.activeElement) ? document.activeElement?.ariaLabel : null;
  if (!picture || picture.types.length === 0) return legend.replaceChildren();
  const { types, relations, groups } = picture;
  const entry = (/** @type {(Node | string)[]} */ ...parts) => make("div", { className: "entry" }, ...parts);
  const colour = (/** @type {string} */ name) => groups.find((group) => group.name === name)?.colour;
  /** @type {(name: string, role: string) => void} */
  const cast = (name, role) => change({ ...view, roles: { ...view.roles, [name]: role } });
  const parts = [make("h3", {}, "Types", make("small", {}, "project"))];
  for (const { name, count, isShown, isProjected } of types) {
    const shown = checkbox(`show ${name}`, isShown, (on) => cast(name, on ? "drawn" : "hidden"));
    shown.disabled = isProjected;
    const projected = checkbox(`project over ${name}`, isProjected, (on) => {
      const kept = types.filter((type) => (type.name === name ? on : type.isProjected));
      change({ ...view, project: kept.map((type) => type.name) });
    });
    const size = make("small", {}, String(count));
    parts.push(entry(make("label", {}, shown, swatch(colour(name), ""), name, size), projected));
  }
  if (relations.length > 0) parts.push(make("h3", {}, "Relations"));
  for (const { name, role, roles, colour: ink } of relations) {
    const options = roles.map((value) => make("option", { value, selected: value === role }, value));
    const choice = make("select", { ariaLabel: `show ${name} as` }, ...options);
    choice.onchange = () => cast(name, choice.value);
    const sample = ink ? swatch(ink, "ink") : swatch(colour(name), "");
    parts.push(entry(make("label", {}, sample, name), choice));
  }
  for (const { name, colour: fill } of groups) {
    const isListed = [...types, ...relations].some((known) => known.name === name);
    if (!isListed) parts.push(entry(make("label", {}, swatch(fill, ""), name)));
  }
  parts.push(make("h3", {}, "View"));
  if (isThemed) {
    const box = checkbox("use the theme", !view.plain, (on) => change({ ...view, plain: !on }));
    parts.push(entry(make("label", {}, box, "the theme")));
  }
  if (picture.isLarge) {
    const isWhole = !view.around && Boolean(view.whole || !picture.frames[0].cut);
    const box = checkbox("whole graph", isWhole, (whole) => change({ ...view, whole, around: undefined }));
    parts.push(entry(make("label", {}, box, "the whole graph")));
    parts.push(make("div", { className: "quiet" }, "A double click shows a vertex's neighbourhood."));
  }
  legend.replaceChildren(...parts, make("button", { onclick: () => change({ roles: {} }) }, "Reset"));
  const controls = [...legend.querySelectorAll("input"), ...legend.querySelectorAll("select")];
  controls.find((control) => control.ariaLabel === focused)?.focus();
}
