// Lists to pick a sheet, a column or a unit from. Where several may be picked, each has a list of its own.

import { fillIfChanged, h, setOptions } from "./dom.js";

/** `commit(text)` gets the picks as the file holds them, separated by semicolons. `id` is the first list's. */
export function picker(id, label, commit) {
  const first = h("select", { id, onchange: send });
  const more = h("span", { class: "more-picks" });
  let shown = { choices: [], several: false };

  function send() {
    const picks = [first, ...more.children].map(({ value }) => value).filter(Boolean);
    const text = [...new Set(picks)].join("; ");
    show(shown, text);
    commit(text);
  }

  function show(offer, text) {
    shown = offer;
    const picks = (offer.several ? text.split(";") : [text]).map((each) => each.trim()).filter(Boolean);
    // What is written but not in the table stays on show, so that its fault can be understood.
    const options = new Map([...picks.map((each) => [each, each]), ...offer.choices.map((c) => [c.value, c.label])]);
    setOptions(first, [["", "Automatic"], ...options], picks[0] ?? "");
    const further = offer.several && picks.length ? [...picks.slice(1), ""] : [];
    fillIfChanged(more, [further, [...options]], () =>
      further.map((value, at) => {
        const name = `${label}, number ${at + 2}`;
        const select = h("select", { "aria-label": name, "data-focus": name, onchange: send });
        setOptions(select, [["", value ? "Remove" : "Add another…"], ...options], value);
        return select;
      }),
    );
  }

  return { first, more, show };
}
