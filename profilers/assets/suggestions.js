// Turns the search box into a combobox that offers completions.

const PAUSE_MILLISECONDS = 120;

/** @param {HTMLInputElement} input */
export function enhanceSearchBox(input) {
  const list = Object.assign(document.createElement("ul"), { id: "suggestions", role: "listbox", hidden: true });
  list.ariaLabel = "Suggestions";
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false", autocomplete: "off" });
  input.setAttribute("aria-controls", list.id);
  input.after(list);
  let [active, timer, typed] = [-1, 0, input.value];

  /** @param {string[]} suggestions */
  function show(suggestions) {
    const options = suggestions.map((textContent, index) =>
      Object.assign(document.createElement("li"), { id: `suggestion-${index}`, role: "option", textContent }),
    );
    list.replaceChildren(...options);
    list.hidden = options.length === 0;
    input.ariaExpanded = String(!list.hidden);
    input.removeAttribute("aria-activedescendant");
    active = -1;
  }

  async function ask() {
    const asked = input.value;
    try {
      const [, suggestions] = await (await fetch(input.dataset.suggestions + encodeURIComponent(asked))).json();
      if (input.value === asked && document.activeElement === input) show(suggestions);
    } catch {
      // The search box also works without suggestions.
      show([]);
    }
  }

  /** Moves the selection. Moving past either end of the list restores the typed text.
   * @param {number} step */
  function move(step) {
    const options = [...list.children];
    active = ((active + 1 + step + options.length + 1) % (options.length + 1)) - 1;
    options.forEach((option, index) => (option.ariaSelected = String(index === active)));
    input.value = options[active]?.textContent ?? typed;
    input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
  }

  input.addEventListener("input", () => {
    typed = input.value;
    clearTimeout(timer);
    timer = window.setTimeout(ask, PAUSE_MILLISECONDS);
  });
  input.addEventListener("blur", () => show([]));
  input.addEventListener("keydown", (event) => {
    if (list.hidden || !["ArrowDown", "ArrowUp", "Escape"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Escape") {
      input.value = typed;
      show([]);
    } else {
      move(event.key === "ArrowDown" ? 1 : -1);
    }
  });
  // Otherwise the box would lose the focus, and the list would close before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLLIElement) {
      input.value = target.textContent ?? "";
      input.form?.requestSubmit();
    }
  });
}
