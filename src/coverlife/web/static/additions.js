// Adding a protection, a repair, a design code or costs. The server says what to ask, and gives the edits.

import { call } from "./api.js";
import { arrange, byId, fill, fillIfChanged, h } from "./dom.js";
import { attempt } from "./notices.js";
import { take } from "./proposals.js";
import { byGroup, questionnaire } from "./questionnaire.js";
import { caughtUp, payload, state } from "./state.js";

/** Whether it is offered as a surface protection, whose date chooses among these. The routes still list them. */
export const isSuperseded = (name) => ["Membrane", "Sealer", "Coating"].includes(name);

/** `finish(reply)` gets the reply once Add is pressed, and null when the dialog closes. */
function dialogFor({ name, about }, first, ask, finish) {
  const answers = {};
  const columns = h("div", { class: "columns" });
  const form = h("form", { class: "questions", novalidate: true, onsubmit: submit });
  const dialog = h("dialog", { "aria-labelledby": "addition-title", onclose: close }, form);
  const asking = questionnaire(form, answers, {
    ask: () => ask(answers).catch((error) => asking.complain([error.message])),
    layOut({ questions }, boxOf, groupOf) {
      const groups = byGroup(questions).map(([title, own]) => groupOf(title || "For this alternative", own.map(boxOf)));
      arrange(columns, groups);
    },
  });

  async function submit(event) {
    event.preventDefault();
    const reply = await asking.submit("offer");
    if (!reply || !dialog.open) return;
    dialog.close();
    finish(reply);
  }

  function close() {
    dialog.remove();
    finish(null);
  }

  fill(
    form,
    h("h2", { id: "addition-title" }, name),
    about && h("p", { class: "about" }, about),
    columns,
    asking.otherFaults,
    h(
      "footer",
      {},
      h("button", { class: "primary" }, "Add"),
      h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"),
    ),
  );
  asking.draw(first);
  return dialog;
}

async function add({ offer, alternative }) {
  take(offer, alternative);
  if (alternative === null) byId(`tab-${state.tab}`).focus(); // its button is about to go
  await attempt("The change is waiting for the server.", caughtUp);
  const own = offer.edits.filter((edit) => edit.action === "set" && edit.alternative === alternative);
  const first = own.find(({ key }) => key !== "name");
  const field = first && byId("form").querySelector(`[data-key="${first.key.replace(/\.mean$/, "")}"]`);
  field?.closest("section").scrollIntoView({ block: "start" });
}

/** Asks an addition's questions, if it has any. Gives the finished reply, or null if it is cancelled. */
export async function askAddition(addition, project) {
  const ask = (answers) => call("additions", { project, name: addition.name, answers, units: state.units, strict: true });
  const first = await ask({});
  if (first.offer) return first;
  if (document.querySelector("dialog")) return null;
  return new Promise((resolve) => {
    const dialog = dialogFor(addition, first, ask, resolve);
    document.body.append(dialog);
    dialog.showModal();
    [...dialog.querySelectorAll("input, select")].find(({ value }) => !value)?.focus();
  });
}

export const beginAddition = (addition) =>
  attempt("It was not added.", async () => {
    await caughtUp();
    const reply = await askAddition(addition, payload());
    if (reply) await add(reply);
  });

/** A button for each of the form's additions of one kind. `none` is what to say if there are none. */
export function additionBar(kind, { label, none } = {}) {
  const element = h("div", { class: "additions", role: "group", "aria-label": label ?? "Add" });
  let offered = [];
  const button = (addition) => {
    const attributes = { class: "chip add", title: addition.about || null, "data-focus": addition.name };
    const onclick = () => isReady() && beginAddition(addition);
    return h("button", { ...attributes, "aria-disabled": String(!isReady()), onclick }, `+ ${addition.name}`);
  };
  const isReady = () => state.online && !state.form.problems.length;
  const isOffered = (addition) => addition.kind === kind && !isSuperseded(addition.name);
  return {
    element,
    update() {
      if (!state.form.problems.length) offered = state.form.additions.filter(isOffered);
      element.hidden = !offered.length && !(none && isReady());
      fillIfChanged(element, [offered, isReady()], () =>
        offered.length ? [label && h("span", {}, label), offered.map(button)] : none,
      );
    },
    options: () => ({}),
  };
}
