// A drop-down list that shows the whole of its choice. A select keeps to one line and cuts off the rest, so here it
// lies unseen over a text that wraps, and still takes the clicks, the keys and the label.

import { h, setOptions } from "./dom.js";

/** `attributes` are the select's. `show(options, value)` takes pairs of value and label. */
export function dropDown({ class: look = "", ...attributes }) {
  const select = h("select", attributes);
  const chosen = h("span", { "aria-hidden": "true" });
  const copy = () => (chosen.textContent = select.selectedOptions[0]?.label ?? "");
  select.addEventListener("change", copy);

  /** Sets the value of a select that has its options already. */
  function choose(value) {
    select.value = value;
    copy();
  }

  return {
    element: h("span", { class: `drop-down ${look}` }, chosen, select),
    select,
    choose,
    show(options, value) {
      setOptions(select, options, value);
      copy();
    },
  };
}
