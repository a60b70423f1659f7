// A box in which a city is found by typing part of its name or its country's.

import { fill, h, textBox } from "./dom.js";
import { cities } from "./labels.js";

// Letters that Unicode does not part into a plain letter and an accent.
const PLAIN = { ø: "o", ł: "l", đ: "d", ı: "i", ß: "ss", æ: "ae" };
const NONE_FOUND = "No listed city matches. Try a larger one nearby, or enter the temperature.";

/** Without case, accents and punctuation. */
const folded = (text) =>
  text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/[øłđıßæ]/g, (letter) => PLAIN[letter])
    .replace(/\p{M}/gu, "")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();

/** The cities in which each typed word begins a word. Those whose name begins so come first. */
function matching(text) {
  const typed = folded(text);
  const matches = ({ value, label }) => {
    const words = ` ${folded(`${value} ${label.replace(/\(\d.*/, "")}`)}`;
    return typed.split(" ").every((word) => words.includes(` ${word}`));
  };
  const leads = ({ value }) => folded(value).startsWith(typed);
  return cities()
    .filter(matches)
    .sort((one, other) => leads(other) - leads(one));
}

/** Only a choice from the list is committed, or an empty box. Text that is left unchosen gives way to the value. */
export function cityBox(id, commit) {
  let [value, found, active] = ["", [], -1];
  const list = h("ul", { id: `${id}-cities`, role: "listbox", "aria-label": "Cities", tabindex: "-1", hidden: true });
  const input = textBox({
    id,
    role: "combobox",
    placeholder: "Type a city",
    "aria-autocomplete": "list",
    "aria-controls": list.id,
    "aria-expanded": "false",
    oninput: () => open(input.value),
    onclick: () => list.hidden && open(""),
    onkeydown: press,
    onblur: () => close(input.value.trim() ? value : ""),
  });
  list.addEventListener("mousedown", (event) => event.preventDefault()); // the caret stays in the box

  function open(text) {
    found = matching(text);
    const option = (city, at) =>
      h("li", { id: `${list.id}-${at}`, role: "option", onclick: () => close(city.value) }, city.label);
    fill(list, found.length ? found.map(option) : h("li", { role: "option", "aria-disabled": "true" }, NONE_FOUND));
    list.hidden = false;
    input.setAttribute("aria-expanded", "true");
    list.scrollIntoView({ block: "nearest" });
    highlight(text.trim() && found.length ? 0 : -1);
  }

  function highlight(at) {
    active = at;
    [...list.children].forEach((option, index) => option.setAttribute("aria-selected", index === at));
    input.setAttribute("aria-activedescendant", list.children[at]?.id ?? "");
    list.children[at]?.scrollIntoView({ block: "nearest" });
  }

  function close(chosen) {
    highlight(-1);
    list.hidden = true;
    input.setAttribute("aria-expanded", "false");
    input.value = chosen;
    if (chosen !== value) commit((value = chosen));
  }

  function press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      if (list.hidden) open("");
      highlight(Math.min(Math.max(active + step, 0), found.length - 1));
    } else if (event.key === "Tab" && active >= 0) close(found[active].value);
    else if (["Enter", "Escape"].includes(event.key) && !list.hidden) {
      event.preventDefault(); // or it would submit the form
      if (event.key === "Escape") close(value);
      else if (active >= 0 || !input.value.trim()) close(found[active]?.value ?? "");
    }
  }

  return {
    element: h("span", { class: "city-box" }, input, list),
    input,
    show(text) {
      value = text;
      if (list.hidden) input.value = text;
    },
  };
}
