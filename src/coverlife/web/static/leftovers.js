// What an earlier inspection leaves in the project when a new table is put to use.

import { h } from "./dom.js";
import { apply } from "./state.js";

/**
 * A line for each of the form's `measurements` that `edits` leave alone, with a button that drops it.
 * `tables` are those that came with the new one.
 */
export function leftovers(measurements, edits, tables) {
  const remains = ({ key, text }) => !tables.includes(text) && !edits.some((edit) => edit.key === key);
  return measurements.filter(remains).map(({ label, text, keys }) => {
    const drop = () => {
      apply(keys.map((key) => ({ action: "remove", key })));
      button.replaceWith("dropped.");
    };
    const button = h("button", { class: "link", "aria-label": `Drop ${text}`, onclick: drop }, "Drop");
    return [`${label}, “${text}”: `, button];
  });
}
