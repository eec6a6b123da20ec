// Dragging across the bars chooses the period from the first to the last.

/** The search URL for the period from the start of the first bar to the end of the last bar.
 * @param {Element[]} bars */
function searchOf(bars) {
  const [first, last] = [bars[0], bars.at(-1)].map((bar) => new URL(bar?.getAttribute("href") ?? "", location.href));
  if (!first || !last) return location.href;
  const end = last.searchParams.get("end");
  if (end) {
    first.searchParams.set("end", end);
  } else {
    const years = [first, last].flatMap((url) => url.searchParams.get("year")?.split("/") ?? []);
    first.searchParams.set("year", `${years[0]}/${years.at(-1)}`);
  }
  return first.href;
}

/** @param {SVGSVGElement} svg */
export function enhanceHistogram(svg) {
  const bars = [...svg.querySelectorAll("a")];
  /** @type {number | null} */
  let start = null;

  /** @param {PointerEvent} event */
  function barAt({ clientX }) {
    const { left, width } = svg.getBoundingClientRect();
    return Math.min(bars.length - 1, Math.max(0, Math.floor(((clientX - left) / width) * bars.length)));
  }

  /** @param {PointerEvent} event */
  function mark(event) {
    const at = barAt(event);
    const chosen = start === null ? [] : bars.slice(Math.min(start, at), Math.max(start, at) + 1);
    bars.forEach((bar) => bar.classList.toggle("chosen", chosen.includes(bar)));
    return chosen;
  }

  svg.addEventListener("dragstart", (event) => event.preventDefault());
  svg.addEventListener("pointerdown", (event) => (start = event.button === 0 ? barAt(event) : null));
  svg.addEventListener("pointermove", (event) => mark(event).length > 1 && svg.setPointerCapture(event.pointerId));
  svg.addEventListener("pointercancel", () => (start = null));
  svg.addEventListener("pointerup", (event) => {
    const chosen = mark(event);
    start = null;
    if (chosen.length > 1) location.assign(searchOf(chosen));
  });
}
