// Chooses whose inputs the form shows, and adds, copies, renames and removes zones and alternatives.

import { byId, fillIfChanged, h } from "./dom.js";
import { focusField } from "./form.js";
import { attempt } from "./notices.js";
import { placeOf } from "./problems.js";
import { apply, caughtUp, show, state } from "./state.js";

/** Edits name a zone or an alternative by its place, so none may be made while the places are changing. */
function restructure(edit, alternative, next) {
  byId("form").inert = true;
  apply([edit], { alternative });
  return attempt("The change is waiting for the server.", async () => {
    await caughtUp();
    next();
  });
}

function addAlternative(copyOf) {
  const last = Math.max(state.form.alternatives.length, 1);
  return restructure({ action: "add_alternative", alternative: copyOf }, last, () => focusField("name"));
}

function addZone(copyOf) {
  const last = `zone ${state.form.zones.length}`;
  return restructure({ action: "add_zone", alternative: copyOf }, last, () => focusField("name"));
}

function remove(kind, place) {
  const refocus = () => byId("alternatives").querySelector("button").focus();
  return restructure({ action: `remove_${kind}`, alternative: place }, null, refocus);
}

function bar({ alternatives, zones, alternative: chosen, problems }) {
  const button = (label, act, attributes) => {
    const onclick = () => byId("form").inert || act();
    return h("button", { onclick, disabled: !state.online, "data-focus": label, ...attributes }, label);
  };
  const chip = ({ name, places: [place] }) => {
    const isFaulty = problems.some((problem) => placeOf(problem) === place);
    const attributes = { class: `chip${isFaulty ? " faulty" : ""}`, "aria-pressed": String(place === chosen) };
    return button(name, () => show({ alternative: place }), { ...attributes, "data-focus": `${place}` });
  };
  const row = (label, ...chips) => h("div", { class: "chips", role: "group", "aria-label": label }, chips);
  const adding = button("+ Add alternative", () => addAlternative(null), { class: "chip add" });
  const zoning = button("+ Add zone", () => addZone(null), { class: "chip add" });
  if (!alternatives.length && !zones.length) return h("div", { class: "chips" }, h("b", {}, "Inputs"), zoning, adding);
  const isZone = typeof chosen === "string";
  const actions = [
    button("Rename", () => focusField("name"), { class: "link" }),
    button("Copy", () => (isZone ? addZone : addAlternative)(chosen), { class: "link" }),
    button("Remove", () => remove(isZone ? "zone" : "alternative", chosen), { class: "link" }),
  ];
  const shared = chip({ name: "Shared", places: [null] });
  return [
    row("Whose inputs", shared, alternatives.map(chip), adding, !zones.length && zoning),
    zones.length > 0 && row("Zones", h("span", {}, "Zones"), zones.map(chip), zoning),
    chosen === null
      ? h("p", {}, `These inputs hold for every ${zones.length ? "zone and " : ""}alternative that does not change them.`)
      : h("p", {}, h("span", {}, `Edits apply only to this ${isZone ? "zone" : "alternative"}.`), actions),
  ];
}

export function showAlternatives() {
  const { form, project, online } = state;
  if (!form) return;
  byId("form").inert = project.pending.some(({ action }) => /_(alternative|zone)$/.test(action));
  const names = [form.alternatives, form.zones].map((options) => options.map(({ name }) => name));
  const shown = [names, form.alternative, form.problems.map(placeOf), online, form.sections.length];
  fillIfChanged(byId("alternatives"), shown, () => form.sections.length > 0 && bar(form));
}
