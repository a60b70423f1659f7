// A table given for one purpose may hold more, such as covers beside its depths of carbonation.

import { Refused, Unreachable, call } from "./api.js";
import { notify } from "./notices.js";
import { apply, caughtUp, state } from "./state.js";

/** `tables` are a new project's, in base64 by name. */
export async function offerWhatElse(tables) {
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
