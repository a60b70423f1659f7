// Messages above the results. One with the same id replaces the last.

import { Refused, Unreachable, problemText } from "./api.js";
import { byId, h } from "./dom.js";

export const dismiss = (id) => byId(`notice-${id}`)?.remove();

export function notify(id, text, { tone = "plain", items = [], action, lasting = false } = {}) {
  dismiss(id);
  const close = () => dismiss(id);
  const act = () => {
    close();
    action.run();
  };
  byId("notices").append(
    h(
      "div",
      { id: `notice-${id}`, class: `notice ${tone}` },
      h(
        "div",
        {},
        text,
        items.length > 0 &&
          h(
            "ul",
            {},
            items.map((item) => h("li", {}, item)),
          ),
      ),
      action && h("button", { onclick: act }, action.label),
      !lasting && h("button", { class: "quiet", "aria-label": "Dismiss", onclick: close }, "×"),
    ),
  );
}

/** Do something that the server may refuse. `failure` opens the message if it does, and there is no result. */
export async function attempt(failure, work) {
  dismiss("failure");
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof Refused || error instanceof Unreachable)) throw error;
    notify("failure", failure, { tone: "bad", items: error.problems?.map(problemText) ?? [error.message] });
  }
}
