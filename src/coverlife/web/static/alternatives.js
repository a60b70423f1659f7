// Chooses whose inputs the form shows, and adds, copies, renames and removes alternatives.

import { byId, fillIfChanged, h } from "./dom.js";
import { focusField } from "./form.js";
import { attempt } from "./notices.js";
import { apply, caughtUp, show, state } from "./state.js";

/** Edits name an alternative by its place, so none may be made while the places are changing. */
function restructure(edit, alternative, next) {
  byId("form").inert = true;
  apply([edit], { alternative });
  return attempt("The change is waiting for the server.", async () => {
    await caughtUp();
    next();
  });
}

export function addAlternative(copyOf) {
  const last = Math.max(state.form.alternatives.length, 1);
  return restructure({ action: "add_alternative", alternative: copyOf }, last, () => focusField("name"));
}

function remove(index) {
  const refocus = () => byId("alternatives").querySelector("button").focus();
  return restructure({ action: "remove_alternative", alternative: index }, null, refocus);
}

function bar({ alternatives, alternative: chosen, problems }) {
  const button = (label, act, attributes) => {
    const onclick = () => byId("form").inert || act();
    return h("button", { onclick, disabled: !state.online, "data-focus": label, ...attributes }, label);
  };
  const chip = (name, index) => {
    const isFaulty = problems.some((problem) => problem.alternative === (index === null ? "" : name));
    const attributes = { class: `chip${isFaulty ? " faulty" : ""}`, "aria-pressed": String(index === chosen) };
    return button(name, () => show({ alternative: index }), { ...attributes, title: name, "data-focus": `${index}` });
  };
  const adding = button("+ Add alternative", () => addAlternative(null), { class: "chip add" });
  if (!alternatives.length) return h("div", { class: "chips" }, h("b", {}, "Inputs"), adding);
  const actions = [
    button("Rename", () => focusField("name"), { class: "link" }),
    button("Copy", () => addAlternative(chosen), { class: "link" }),
    button("Remove", () => remove(chosen), { class: "link" }),
  ];
  return [
    h(
      "div",
      { class: "chips", role: "group", "aria-label": "Whose inputs" },
      chip("Shared", null),
      alternatives.map(({ name }, index) => chip(name, index)),
      adding,
    ),
    chosen === null
      ? h("p", {}, "These hold for every alternative that does not change them.")
      : h("p", {}, h("span", {}, "Edits apply only to this one."), actions),
  ];
}

export function showAlternatives() {
  const { form, project, online } = state;
  if (!form) return;
  byId("form").inert = project.pending.some(({ action }) => action.endsWith("_alternative"));
  const faulty = form.problems.map(({ alternative }) => alternative);
  const shown = [form.alternatives.map(({ name }) => name), form.alternative, faulty, online, form.sections.length];
  fillIfChanged(byId("alternatives"), shown, () => form.sections.length > 0 && bar(form));
}
