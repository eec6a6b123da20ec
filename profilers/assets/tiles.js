// Draws Web Mercator tiles as the background, instead of the world outline.

/** The width of the world in the map's units, which are hundredths of a degree. */
export const WORLD = 36000;

const TILE_PIXELS = 256;
const DEEPEST_LEVEL = 18;
const RADIANS = (2 * Math.PI) / WORLD;

/** @param {number} y */
function toMercator(y) {
  return Math.max(-WORLD / 2, Math.min(WORLD / 2, Math.asinh(Math.tan(y * 0.99999 * RADIANS)) / RADIANS));
}

/** @param {number} y */
export function fromMercator(y) {
  return Math.atan(Math.sinh(y * RADIANS)) / RADIANS;
}

/** Reprojects the server's drawing and its view box from latitudes to Web Mercator.
 * @param {SVGSVGElement} svg */
export function project(svg) {
  for (const path of svg.querySelectorAll("path")) {
    const moved = path.getAttribute("d")?.replace(/ (-?[\d.]+)/g, (_, y) => ` ${toMercator(Number(y))}`);
    path.setAttribute("d", moved ?? "");
  }
  for (const text of svg.querySelectorAll("text")) {
    text.setAttribute("y", String(toMercator(Number(text.getAttribute("y")))));
  }
  const view = svg.viewBox.baseVal;
  const [top, bottom] = [toMercator(view.y), toMercator(view.y + view.height)];
  Object.assign(view, { y: top, height: bottom - top });
}

/** Fills a layer with the tiles of a view, reusing the tiles that it already has.
 * @param {Element} layer
 * @param {string} template
 * @param {DOMRect} view
 * @param {number} unitsPerPixel */
export function showTiles(layer, template, view, unitsPerPixel) {
  const level = Math.max(0, Math.min(DEEPEST_LEVEL, Math.round(Math.log2(WORLD / TILE_PIXELS / unitsPerPixel))));
  const count = 2 ** level;
  const size = WORLD / count;
  const index = (/** @type {number} */ units) => Math.floor((units + WORLD / 2) / size);
  const unused = new Map([...layer.children].map((tile) => [tile.getAttribute("data-tile"), tile]));
  for (let row = Math.max(0, index(view.y)); row <= Math.min(count - 1, index(view.y + view.height)); row++) {
    for (let column = index(view.x); column <= index(view.x + view.width); column++) {
      const name = `${level}/${column}/${row}`;
      if (unused.delete(name)) continue;
      const href = template
        .replaceAll("{z}", String(level))
        .replaceAll("{x}", String(((column % count) + count) % count))
        .replaceAll("{y}", String(row));
      const tile = document.createElementNS("http://www.w3.org/2000/svg", "image");
      // A little overlap hides the seams.
      const [x, y, side] = [column * size - WORLD / 2, row * size - WORLD / 2, size * 1.002];
      for (const [key, value] of Object.entries({ href, x, y, width: side, height: side, "data-tile": name })) {
        tile.setAttribute(key, String(value));
      }
      layer.append(tile);
    }
  }
  unused.forEach((tile) => tile.remove());
}
