// Progressive enhancement: every page also works without JavaScript.
import { enhanceHistogram } from "./histogram.js";
import { enhanceMap } from "./map.js";
import { enhanceSearchBox } from "./suggestions.js";

const POLL_MILLISECONDS = 1500;

/** @param {HTMLDetailsElement} menu */
function enhanceMenu(menu) {
  document.addEventListener("click", ({ target }) => {
    const isWithin = target instanceof Element && menu.contains(target) && !target.closest("a");
    menu.open &&= isWithin;
  });
  menu.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") {
      menu.open = false;
      menu.querySelector("summary")?.focus();
    }
  });
}

/** @param {Element} quote */
function offerCopy(quote) {
  const button = Object.assign(document.createElement("button"), { textContent: "Copy the citation" });
  button.ariaLive = "polite";
  button.addEventListener("click", () =>
    navigator.clipboard.writeText(quote.textContent ?? "").then(
      () => (button.textContent = "Copied"),
      () => getSelection()?.selectAllChildren(quote),
    ),
  );
  quote.after(button);
}

/** Polls the progress of a harvest, and reloads the page when the harvest ends.
 * @param {Element} state */
async function follow(state) {
  await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  const reply = await fetch(location.href).catch(() => null);
  const page = reply?.ok ? new DOMParser().parseFromString(await reply.text(), "text/html") : null;
  const latest = page?.querySelector("#state[data-busy]");
  if (page && !latest) {
    location.reload();
    return;
  }
  state.replaceChildren(...(latest ?? state).childNodes);
  void follow(state);
}

document.querySelectorAll("figure").forEach((figure) => figure.matches(".map") && enhanceMap(figure));
document.querySelectorAll("input").forEach((input) => input.dataset.suggestions && enhanceSearchBox(input));
document.querySelectorAll("svg").forEach((svg) => svg.matches(".histogram svg") && enhanceHistogram(svg));
document.querySelectorAll("details").forEach((details) => details.matches(".menu") && enhanceMenu(details));
document.querySelectorAll("#state[data-busy]").forEach(follow);
if (window.isSecureContext) document.querySelectorAll(".citation").forEach(offerCopy);
