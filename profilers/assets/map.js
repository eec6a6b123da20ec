// Panning, zooming and drawing a box on the map that the server drew.
import { WORLD, fromMercator, project, showTiles } from "./tiles.js";

/** @typedef {{x: number, y: number}} Point */

const LABEL_PIXELS = 13;
const KEY_STEP_PIXELS = 60;
/** A shorter pointer movement is a click, not a drag. */
const DRAG_PIXELS = 4;
/** @type {Record<string, [number, number] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @param {number} x */
const wrapped = (x) => x - WORLD * Math.round(x / WORLD);

/** What part of the world an SVG element shows. */
class View {
  /** @param {SVGSVGElement} svg
   * @param {string | undefined} tiles */
  constructor(svg, tiles) {
    const { x, y, width, height } = svg.viewBox.baseVal;
    this.svg = svg;
    this.tiles = tiles;
    this.centre = { x: x + width / 2, y: y + height / 2 };
    this.unitsPerPixel = Math.max(width / svg.clientWidth, height / svg.clientHeight);
    new ResizeObserver(() => {
      this.unitsPerPixel = svg.viewBox.baseVal.width / Math.max(1, svg.clientWidth);
      this.draw();
    }).observe(svg);
    this.draw();
  }

  /** @param {number} unitsPerPixel */
  allowed(unitsPerPixel) {
    return Math.max(this.tiles ? 0.002 : 0.2, Math.min(unitsPerPixel, WORLD / this.svg.clientWidth));
  }

  draw() {
    this.unitsPerPixel = this.allowed(this.unitsPerPixel);
    const [width, height] = [this.svg.clientWidth * this.unitsPerPixel, this.svg.clientHeight * this.unitsPerPixel];
    const leeway = Math.max(0, WORLD / (this.tiles ? 2 : 4) - height / 2);
    this.centre = { x: wrapped(this.centre.x), y: Math.max(-leeway, Math.min(leeway, this.centre.y)) };
    this.svg.setAttribute("viewBox", [this.centre.x - width / 2, this.centre.y - height / 2, width, height].join(" "));
    this.svg.querySelector(".features")?.setAttribute("font-size", String(LABEL_PIXELS * this.unitsPerPixel));
    const layer = this.svg.querySelector(".world");
    if (this.tiles && layer) showTiles(layer, this.tiles, this.svg.viewBox.baseVal, this.unitsPerPixel);
  }

  /** Converts a point in the window to map coordinates.
   * @param {Point} point
   * @returns {Point} */
  at({ x, y }) {
    const { left, top, width, height } = this.svg.getBoundingClientRect();
    return {
      x: this.centre.x + (x - left - width / 2) * this.unitsPerPixel,
      y: this.centre.y + (y - top - height / 2) * this.unitsPerPixel,
    };
  }

  /** @param {number} right
   * @param {number} down */
  pan(right, down) {
    this.centre = { x: this.centre.x + right * this.unitsPerPixel, y: this.centre.y + down * this.unitsPerPixel };
    this.draw();
  }

  /** @param {number} factor A factor above 1 zooms in.
   * @param {Point} fixed The place that stays where it is. */
  zoom(factor, fixed = this.centre) {
    const ratio = this.allowed(this.unitsPerPixel / factor) / this.unitsPerPixel;
    this.centre = { x: fixed.x + (this.centre.x - fixed.x) * ratio, y: fixed.y + (this.centre.y - fixed.y) * ratio };
    this.unitsPerPixel *= ratio;
    this.draw();
  }

  /** West, south, east and north. Across the antimeridian, west is the greater.
   * @param {Point} a
   * @param {Point} b */
  box(a, b) {
    const latitude = (/** @type {number} */ y) => Math.max(-9000, Math.min(9000, -(this.tiles ? fromMercator(y) : y)));
    const [left, right] = [Math.min(a.x, b.x), Math.max(a.x, b.x)];
    const [west, east] = right - left >= WORLD * 0.999 ? [-WORLD / 2, WORLD / 2] : [wrapped(left), wrapped(right)];
    const decimals = Math.max(1, Math.min(5, Math.ceil(2 - Math.log10(this.unitsPerPixel))));
    const edges = [west, latitude(Math.max(a.y, b.y)), east, latitude(Math.min(a.y, b.y))];
    return edges.map((units) => Number((units / 100).toFixed(decimals))).join(",");
  }
}

/** Dragging pans and pinching zooms. With Shift, or after "Draw a box" is pressed, dragging draws a box.
 * @param {View} view
 * @param {() => boolean} isDrawing
 * @param {((box: string) => void) | null} search */
function followPointers(view, isDrawing, search) {
  const { svg } = view;
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  /** @type {Point | null} */
  let corner = null;
  const distance = (/** @type {Point} */ a, /** @type {Point} */ b) => Math.hypot(a.x - b.x, a.y - b.y);
  const pointOf = (/** @type {MouseEvent} */ event) => ({ x: event.clientX, y: event.clientY });

  svg.addEventListener("dragstart", (event) => event.preventDefault());
  svg.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pointers.set(event.pointerId, pointOf(event));
    corner = search && (event.shiftKey || isDrawing()) ? view.at(pointOf(event)) : null;
  });
  svg.addEventListener("pointermove", (event) => {
    const [last, now] = [pointers.get(event.pointerId), pointOf(event)];
    if (!last || (!svg.hasPointerCapture(event.pointerId) && distance(last, now) < DRAG_PIXELS)) return;
    // This also keeps the drag from ending as a click on a marker.
    svg.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, now);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (corner) {
      const { x, y } = view.at(now);
      svg.querySelector(".selection")?.setAttribute("d", `M${corner.x} ${corner.y}H${x}V${y}H${corner.x}Z`);
    } else if (other) {
      view.zoom(distance(now, other) / Math.max(1, distance(last, other)), view.at(other));
    } else {
      view.pan(last.x - now.x, last.y - now.y);
    }
  });
  svg.addEventListener("pointerup", (event) => {
    if (corner && svg.hasPointerCapture(event.pointerId)) search?.(view.box(corner, view.at(pointOf(event))));
    pointers.delete(event.pointerId);
  });
  svg.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  svg.addEventListener("pointerleave", (event) => pointers.delete(event.pointerId));
  svg.addEventListener("dblclick", (event) => view.zoom(2, view.at(pointOf(event))));
  svg.addEventListener("wheel", (event) => {
    // Until the map is clicked, the wheel scrolls the page.
    if (!event.ctrlKey && document.activeElement !== svg) return;
    event.preventDefault();
    view.zoom(event.deltaY < 0 ? 1.25 : 0.8, view.at(pointOf(event)));
  });
}

/** @param {View} view */
function followKeys(view) {
  view.svg.tabIndex = 0;
  view.svg.ariaLabel += ". The arrow keys move it; plus and minus zoom.";
  view.svg.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || "+=-".includes(event.key))) return;
    event.preventDefault();
    if (arrow) view.pan(arrow[0] * KEY_STEP_PIXELS, arrow[1] * KEY_STEP_PIXELS);
    else view.zoom(event.key === "-" ? 0.5 : 2);
  });
}

/** Pointing at a result or at its footprint highlights both.
 * @param {SVGSVGElement} svg */
function tieToResults(svg) {
  for (const footprint of svg.querySelectorAll(".footprint")) {
    const result = document.getElementById(`result-${footprint.getAttribute("data-result")}`);
    if (!result) continue;
    const pair = [footprint, result];
    for (const type of ["pointerenter", "pointerleave", "focusin", "focusout"]) {
      const isLit = type === "pointerenter" || type === "focusin";
      pair.forEach((one) => one.addEventListener(type, () => pair.forEach((it) => it.classList.toggle("lit", isLit))));
    }
    footprint.addEventListener("click", () => result.scrollIntoView({ block: "nearest" }));
  }
}

/** @param {HTMLElement} figure */
export function enhanceMap(figure) {
  const svg = figure.querySelector("svg");
  if (!svg) return;
  const { tiles, boxSearch } = figure.dataset;
  if (tiles) {
    project(svg);
    figure.querySelector("figcaption")?.removeAttribute("hidden");
  }
  const view = new View(svg, tiles);
  const search = boxSearch ? (/** @type {string} */ box) => location.assign(boxSearch + box) : null;
  const controls = Object.assign(document.createElement("div"), { className: "controls" });

  /** @param {string} textContent
   * @param {string | null} ariaLabel
   * @param {() => void} action */
  function addButton(textContent, ariaLabel, action) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent, ariaLabel });
    button.addEventListener("click", action);
    return controls.appendChild(button);
  }

  addButton("+", "Zoom in", () => view.zoom(2));
  addButton("−", "Zoom out", () => view.zoom(0.5));
  if (search) {
    const draw = addButton("Draw a box", null, () => (draw.ariaPressed = String(figure.classList.toggle("drawing"))));
    draw.ariaPressed = "false";
    addButton("Search this view", null, () => {
      const { left, top, right, bottom } = svg.getBoundingClientRect();
      search(view.box(view.at({ x: left, y: top }), view.at({ x: right, y: bottom })));
    });
  }
  figure.prepend(controls);
  figure.classList.add("movable");
  followPointers(view, () => figure.classList.contains("drawing"), search);
  followKeys(view);
  tieToResults(svg);
}
