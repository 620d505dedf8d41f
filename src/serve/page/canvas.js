// The drawing: zoom, pan, dragged nodes, and the tuples that are lit.
//
// The server lays everything out. Its SVG gives each node's box, each arrow's ends, and the tuples
// that each part stands for.

import { byId, make } from "./dom.js";

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {{element: SVGElement, atom: string, home: Point, size: Point}} Box
 */

const SVG = "http://www.w3.org/2000/svg";
/** A small drawing is enlarged by at most this much to fill the canvas. */
const MAX_FIT = 1.7;
/** More lit tuples than this that have no arrow would only hide the drawing. */
const MAX_OVERLAY = 400;

const canvas = byId("canvas");
/** @type {?SVGSVGElement} */
let svg = null;
/** The size that the server gave the drawing. @type {Point} */
let extent = { x: 1, y: 1 };
/** The middle and the zoom, once the user has chosen them. @type {?{middle: Point, scale: number}} */
let camera = null;
/** @type {Box[]} */
let boxes = [];
/** How far each node has been dragged, by its atom. @type {Map<string, Point>} */
const dragged = new Map();
/** @type {string[]} */
let lit = [];
/** @type {(label: string) => void} */
let onFocus = () => {};

/**
 * @param {(label: string) => void} listener Hears of a double click on a node.
 * @returns {void}
 */
export function listen(listener) {
  onFocus = listener;
}

/**
 * Shows some words in the place of a drawing.
 * @param {string} text
 * @returns {void}
 */
export function say(text) {
  [svg, boxes] = [null, []];
  canvas.replaceChildren(make("p", {}, text));
}

/**
 * @param {string} markup The server's SVG.
 * @param {boolean} isSameLayout Whether the camera and the dragged nodes are to stay.
 * @returns {void}
 */
export function show(markup, isSameLayout) {
  const root = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
  if (!(root instanceof SVGSVGElement)) return say("The drawing could not be read.");
  const size = { x: root.viewBox.baseVal.width, y: root.viewBox.baseVal.height };
  if (!isSameLayout) {
    camera = null;
    dragged.clear();
  }
  extent = isSameLayout ? { x: Math.max(extent.x, size.x), y: Math.max(extent.y, size.y) } : size;
  [svg, boxes, lit] = [root, [], []];
  canvas.replaceChildren(root);
  for (const element of parts(".node")) {
    const [x, y, width, height] = (element.dataset.box ?? "").split(",").map(Number);
    const atom = element.dataset.tuples || `node ${element.dataset.node}`;
    const box = { element, atom, home: { x, y }, size: { x: width, y: height } };
    boxes[Number(element.dataset.node)] = box;
  }
  boxes.forEach((box, node) => dragged.has(box.atom) && move(node));
  aim();
}

/**
 * @param {string} query
 * @returns {SVGElement[]}
 */
function parts(query) {
  return [...(svg?.querySelectorAll(query) ?? [])].filter((part) => part instanceof SVGElement);
}

/** @returns {{middle: Point, scale: number}} */
function currentCamera() {
  // The caption and the buttons lie over the top and the bottom.
  const scale = Math.min(canvas.clientWidth / extent.x, (canvas.clientHeight - 50) / extent.y);
  const middle = { x: extent.x / 2 - 16, y: extent.y / 2 - 16 };
  return camera ?? { middle, scale: Math.min(Math.max(scale, 0.01), MAX_FIT) };
}

/** @returns {void} */
function aim() {
  const { middle, scale } = currentCamera();
  const [width, height] = [canvas.clientWidth / scale, canvas.clientHeight / scale];
  svg?.setAttribute("viewBox", `${middle.x - width / 2} ${middle.y - height / 2} ${width} ${height}`);
}

/**
 * @param {number} factor
 * @param {Point} [pivot] What stays in place, in pixels from the middle of the canvas.
 * @returns {void}
 */
function zoom(factor, pivot = { x: 0, y: 0 }) {
  const { middle, scale } = currentCamera();
  const next = Math.min(Math.max(scale * factor, 0.01), 40);
  camera = { middle: along(middle, pivot, 1 / scale - 1 / next), scale: next };
  aim();
}

/**
 * @param {Point} start
 * @param {Point} direction
 * @param {number} times
 * @returns {Point}
 */
function along(start, direction, times) {
  return { x: start.x + direction.x * times, y: start.y + direction.y * times };
}

/**
 * @param {Box} box
 * @returns {Point}
 */
function centre(box) {
  return along(box.home, dragged.get(box.atom) ?? { x: 0, y: 0 }, 1);
}

/**
 * Where the ray from a box's centre through a point leaves the box.
 * @param {Box} box
 * @param {Point} toward
 * @returns {Point}
 */
function border(box, toward) {
  const ray = along(toward, centre(box), -1);
  const share = Math.min(box.size.x / Math.abs(2 * ray.x), box.size.y / Math.abs(2 * ray.y), 1);
  return along(centre(box), ray, share);
}

/**
 * The paths of an arrow that bends aside by a share of its length.
 * @param {Box} from
 * @param {Box} to
 * @param {number} bend
 * @returns {{shaft: string, head: string, middle: Point}}
 */
function route(from, to, bend) {
  const line = along(centre(to), centre(from), -1);
  const pull = along(along(centre(from), line, 0.5), { x: -line.y, y: line.x }, 2 * bend);
  const [start, tip] = [border(from, pull), border(to, pull)];
  const last = along(tip, pull, -1);
  const unit = along({ x: 0, y: 0 }, last, 1 / (Math.hypot(last.x, last.y) || 1));
  const base = along(tip, unit, -9);
  const wings = [4, -4].map((side) => along(base, { x: -unit.y, y: unit.x }, side));
  const spelt = (/** @type {Point[]} */ ...points) => points.map(({ x, y }) => `${x},${y}`).join(" ");
  return {
    shaft: `M${spelt(start)}Q${spelt(pull, tip)}`,
    head: `M${spelt(tip, ...wings)}z`,
    middle: along(pull, along(along(start, tip, 1), pull, -2), 0.25),
  };
}

/** The middle of each arrow before any drag. @type {WeakMap<Element, Point>} */
const middles = new WeakMap();

/**
 * Puts a node where it has been dragged, with its arrows.
 * @param {number} node
 * @returns {void}
 */
function move(node) {
  const shift = (/** @type {Point} */ { x, y }) => `translate(${x},${y})`;
  const offset = shift(along(centre(boxes[node]), boxes[node].home, -1));
  boxes[node].element.setAttribute("transform", offset);
  for (const arrow of parts(`.arrow[data-from="${node}"], .arrow[data-to="${node}"]`)) {
    const [from, to] = [boxes[Number(arrow.dataset.from)], boxes[Number(arrow.dataset.to)]];
    const shaft = arrow.querySelector(".shaft");
    if (from === to || !(shaft instanceof SVGPathElement)) {
      arrow.setAttribute("transform", offset);
      continue;
    }
    const before = middles.get(arrow) ?? shaft.getPointAtLength(shaft.getTotalLength() / 2);
    middles.set(arrow, before);
    // Parallel arrows stay apart because each keeps the bend that it had.
    const [line, aside] = [along(to.home, from.home, -1), along(before, from.home, -1)];
    const bend = (aside.y * line.x - aside.x * line.y) / (line.x ** 2 + line.y ** 2 || 1);
    const paths = route(from, to, bend);
    arrow.querySelectorAll(".shaft, .glow").forEach((path) => path.setAttribute("d", paths.shaft));
    arrow.querySelector(".head")?.setAttribute("d", paths.head);
    for (const label of arrow.querySelectorAll("text")) {
      label.setAttribute("transform", shift(along(paths.middle, before, -1)));
    }
  }
}

/**
 * Lights up what stands for these tuples, and adds a dashed arrow for each that nothing stands for.
 * @param {string[]} tuples
 * @returns {void}
 */
export function light(tuples) {
  lit = tuples;
  const [wanted, missing] = [new Set(tuples), new Set(tuples)];
  for (const part of parts("[data-tuples]")) {
    const own = (part.dataset.tuples ?? "").split(",").filter((tuple) => wanted.has(tuple));
    part.classList.toggle("lit", own.length > 0);
    own.forEach((tuple) => missing.delete(tuple));
  }
  parts(".overlay").forEach((overlay) => overlay.remove());
  const byAtom = new Map(boxes.map((box) => [box.atom, box]));
  for (const tuple of [...missing].slice(0, MAX_OVERLAY)) {
    const atoms = tuple.split(" ");
    const [from, to] = [byAtom.get(atoms[0]), byAtom.get(atoms[atoms.length - 1])];
    if (!from || !to) continue;
    const { x, y } = along(centre(from), { x: 0, y: from.size.y }, -0.5);
    const loop = { shaft: `M${x - 6},${y}c-14,-26 26,-26 12,0`, head: "" };
    const paths = from === to ? loop : route(from, to, 0.14);
    const overlay = document.createElementNS(SVG, "g");
    overlay.classList.add("overlay");
    for (const kind of /** @type {const} */ (["shaft", "head"])) {
      const path = overlay.appendChild(document.createElementNS(SVG, "path"));
      path.classList.add(kind);
      path.setAttribute("d", paths[kind]);
    }
    from.element.parentNode?.append(overlay);
  }
}

/** @returns {string} The drawing with its nodes as they have been dragged. */
export function snapshot() {
  const copy = svg?.cloneNode(true);
  if (!svg || !(copy instanceof SVGSVGElement)) return "";
  const { x, y, width, height } = svg.getBBox();
  copy.querySelectorAll(".overlay").forEach((overlay) => overlay.remove());
  copy.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
  for (const element of [copy, copy.querySelector("rect")]) {
    const frame = element === copy ? { width, height } : { x, y, width, height };
    Object.entries(frame).forEach(([name, value]) => element?.setAttribute(name, String(value)));
  }
  return new XMLSerializer().serializeToString(copy);
}

/**
 * @param {Event} event
 * @returns {number} The node that the event is on, or -1.
 */
function nodeOf({ target }) {
  const element = target instanceof Element ? target.closest(".node") : null;
  return boxes.findIndex((box) => box.element === element);
}

canvas.addEventListener("pointerdown", (down) => {
  if (!svg || down.button !== 0) return;
  const [node, { middle, scale }, held] = [nodeOf(down), currentCamera(), new AbortController()];
  const [box, signal] = [boxes[node], held.signal];
  const start = box && along(centre(box), box.home, -1);
  const drag = (/** @type {PointerEvent} */ { clientX, clientY }) => {
    const way = { x: clientX - down.clientX, y: clientY - down.clientY };
    if (!box) {
      camera = { middle: along(middle, way, -1 / scale), scale };
      aim();
    } else if (boxes[node] === box) {
      dragged.set(box.atom, along(start, way, 1 / scale));
      move(node);
      if (lit.length > 0) light(lit);
    }
  };
  addEventListener("pointermove", drag, { signal });
  addEventListener("pointerup", () => held.abort(), { signal });
  addEventListener("pointercancel", () => held.abort(), { signal });
});
canvas.addEventListener("dblclick", (event) => {
  const hint = boxes[nodeOf(event)]?.element.querySelector("title")?.textContent;
  if (hint) onFocus(hint.split("\n")[0]);
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const pivot = { x: event.clientX - left - width / 2, y: event.clientY - top - height / 2 };
  zoom(Math.exp(-event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 0.002 : 0.05)), pivot);
});
byId("larger").onclick = () => zoom(1.3);
byId("smaller").onclick = () => zoom(1 / 1.3);
byId("fit").onclick = () => {
  camera = null;
  aim();
};
new ResizeObserver(aim).observe(canvas);
