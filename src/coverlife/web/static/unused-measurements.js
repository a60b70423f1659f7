// Measurements that the user may overlook: those that a table holds but the project does not use, and those of
// an example that stay in the project when a new table is put to use.

import { Refused, Unreachable, call } from "./api.js";
import { h } from "./dom.js";
import { notify } from "./notices.js";
import { apply, caughtUp, state } from "./state.js";

/** Offers, say, the covers that stand beside a table's depths of carbonation. `tables` are in base64, by name. */
export async function offerUnusedMeasurements(tables) {
  const { id } = state.project;
  await caughtUp();
  const { age, measurements = [] } = state.form;
  for (const [name, data] of Object.entries(tables)) {
    const view = await call("fit", { name, data, project_age: age }).catch((error) => {
      // The project reads the table too, and says what is wrong with it.
      if (!(error instanceof Refused || error instanceof Unreachable)) throw error;
    });
    const naming = view?.survey?.edits.find(({ value }) => value === name);
    if (!naming || measurements.some(({ key }) => key === naming.key) || state.project.id !== id) continue;
    const action = { label: "Use them", run: () => state.project.id === id && apply(view.survey.edits) };
    const text = `${name} holds more than is being used. ${view.survey.reason}`;
    return notify("project", text, { tone: "unsure", action });
  }
}

/**
 * A line for each of the form's earlier `measurements` of another kind than the new table, with a button that drops
 * it. `tables` are the names of the new one and of those that came with it.
 */
export function earlierMeasurements(measurements, kinds, tables) {
  const remains = ({ key, text }) => !tables.includes(text) && !kinds.includes(key);
  return measurements.filter(remains).map(({ key, label, text }) => {
    const drop = () => {
      const present = state.form.measurements.find((other) => other.key === key && other.text === text);
      if (present) apply(present.removal);
      button.replaceWith("dropped.");
    };
    const button = h("button", { class: "link", "aria-label": `Drop ${text}`, onclick: drop }, "Drop");
    return [`${label}, “${text}”: `, button];
  });
}
