// The inputs, in sections. Elements are kept between updates, so typing and dragging are never disturbed.

import { beginAddition } from "./additions.js";
import { arrange, byId, h } from "./dom.js";
import { fieldWidget, forgetExplained } from "./field.js";
import { faultsAt } from "./problems.js";
import { apply, state } from "./state.js";

const sections = new Map();
const broken = h("p", { class: "empty" }, "The project file cannot be read. Mend it in the File tab, or undo.");
let drawn, drawnProject;

const addCosts = () => beginAddition({ name: "Costs" });

const [AT_CONSTRUCTION, LATER] = ["barrier.type", "coating.at"];

/** To a user a barrier and a coating are one surface protection, so they share a section. */
function withOneSurfaceProtection(all) {
  const coating = all.find(({ table }) => table === "coating")?.fields ?? [];
  const onceEntered = (field) => ({ ...field, prominent: field.prominent && !isEmptyOpener(field) });
  const joined = (barrier) => ({
    ...barrier,
    title: "Surface protection",
    fields: [...barrier.fields, ...coating].map(onceEntered),
  });
  return all.filter(({ table }) => table !== "coating").map((own) => (own.table === "barrier" ? joined(own) : own));
}

const isEmptyOpener = ({ key, text }) => [AT_CONSTRUCTION, LATER].includes(key) && !text && !faultsAt(key).length;

/** Asks when it is applied, which decides its keys. `open(key)` shows the first of them. */
function surfaceProtectionDate(open) {
  function atConstruction() {
    // A barrier only slows the build-up. Where there is none, it takes a coating from the first day.
    const buildUp = state.form.sections.flatMap(({ fields }) => fields).find(({ key }) => key === "exposure.build_up");
    if (/[1-9]/.test(buildUp?.text ?? "") || state.form.age) return open(AT_CONSTRUCTION);
    apply([{ action: "set", key: LATER, value: "0 years", alternative: state.form.alternative }]);
    open(LATER);
  }
  return h(
    "span",
    {},
    "Add one ",
    h("button", { class: "link", onclick: atConstruction }, "at construction"),
    " or ",
    h("button", { class: "link", onclick: () => open(LATER) }, "at a later date"),
  );
}

function sectionWidget({ table, title }) {
  const widgets = new Map();
  const visible = new Set(); // once shown a field stays, or it would vanish as it was cleared
  let isExpanded = false;
  let section, projectId;

  const list = h("div");
  const more = h("button", { class: "link", onclick: toggle });
  const add = h("button", { class: "link", onclick: addCosts }, "Add costs");
  const remove = h(
    "button",
    { class: "link", onclick: () => apply([{ action: "remove", key: table }]) },
    `Remove the ${title.toLowerCase()}`,
  );
  const when = table === "barrier" && surfaceProtectionDate(open);
  const element = h(
    "section",
    { "data-table": table, "aria-label": title },
    h("h2", {}, title),
    list,
    h("div", { class: "section-actions" }, when, more, add, remove),
  );

  function open(key) {
    visible.add(key);
    fold();
    focusField(key);
  }

  function toggle() {
    isExpanded = !isExpanded;
    visible.clear();
    fold();
  }

  function fold() {
    for (const { key, prominent, aside } of section.fields) {
      if (prominent) visible.add(key);
      else if (aside && !widgets.get(key).element.contains(document.activeElement)) visible.delete(key);
    }
    const folded = section.fields.filter(({ key }) => !visible.has(key));
    for (const { key } of section.fields) widgets.get(key).element.hidden = !isExpanded && !visible.has(key);
    const unconfirmed = folded.filter(({ mark }) => mark === "C").length;
    const count = `${folded.length} ${folded.length < section.fields.length ? "more" : "optional"}`;
    if (when) when.hidden = isExpanded || folded.length < section.fields.length;
    more.hidden = !folded.length || (when && !when.hidden);
    more.textContent = isExpanded ? "Show fewer" : `Show ${count}${unconfirmed ? `, ${unconfirmed} unconfirmed` : ""}`;
    more.setAttribute("aria-expanded", isExpanded);
  }

  function update(latest, isReset) {
    section = latest;
    if (projectId !== state.project.id) {
      visible.clear();
      isExpanded = false;
    }
    projectId = state.project.id;
    for (const field of section.fields) {
      if (!widgets.has(field.key)) widgets.set(field.key, fieldWidget(field));
    }
    arrange(
      list,
      section.fields.map(({ key }) => widgets.get(key).element),
    );
    for (const field of section.fields) widgets.get(field.key).update(field, faultsAt(field.key), isReset);
    fold();
    element.hidden = !section.fields.length && table !== "cost"; // it is another mechanism's
    const isUsed = table === "cost" ? section.fields.length > 0 : section.fields.some(({ text }) => text);
    add.hidden = table !== "cost" || isUsed;
    remove.hidden = !["cost", "inspection"].includes(table) || !isUsed || state.form.alternative !== null;
  }

  return { element, update };
}

export function showForm(isReset) {
  const { form } = state;
  if (!form || form === drawn) return;
  if (drawnProject !== state.project.id) {
    forgetExplained();
    requestAnimationFrame(() => (byId("form").scrollTop = 0)); // once it is on show
  }
  [drawn, drawnProject] = [form, state.project.id];
  const shown = withOneSurfaceProtection(form.sections);
  for (const section of shown) {
    if (!sections.has(section.table)) sections.set(section.table, sectionWidget(section));
  }
  const elements = shown.map(({ table }) => sections.get(table).element);
  arrange(byId("form"), elements.length ? elements : [broken]);
  for (const section of shown) sections.get(section.table).update(section, isReset);
}

/** Put the caret in a field. False if the form has no such field. */
export function focusField(key) {
  const control = byId("form").querySelector(`#${CSS.escape(key || "none")}`);
  control?.scrollIntoView({ block: "center" });
  control?.focus();
  control?.select?.();
  return Boolean(control);
}
