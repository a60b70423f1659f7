// The tabs of the results. Only the one on show is kept up to date. A panel is an `element`, with
// `update()` and perhaps `rest()`. One that the server's form lists as `unsuited` is hidden.

import { byId, h } from "./dom.js";
import { fileEditorPanel } from "./file-editor.js";
import { laboratoryPanel } from "./laboratory.js";
import { state, store } from "./state.js";
import { isAcceptance, memberPanel, repairsPanel, runPanel, specifyPanel } from "./studies.js";

export const panels = {
  run: { title: "Service life", ...runPanel() },
  specify: { title: "Specification", ...specifyPanel() },
  repairs: { title: "Repairs", ...repairsPanel() },
  member: { title: "Member", ...memberPanel() },
  laboratory: { title: "Laboratory", ...laboratoryPanel(() => chooseTab("run", true)) },
  source: { title: "File", ...fileEditorPanel() },
};

// A stored draft may name a tab of an earlier release. Those that are not listed are under the first tab.
const MOVED = { design: "specify", chloride: "member", carbonation: "member" };

const names = Object.keys(panels);
let unsuited = ["repairs"];
let awaitsAnswer = false;

/** Those for the project's models. While its file cannot be read, they stay as they were. */
function offered() {
  if (state.form?.sections.length) unsuited = state.form.unsuited;
  return names.filter((name) => !unsuited.includes(name));
}

function titleOfRun() {
  if (isAcceptance()) return "Acceptance";
  const isCosted = state.form.sections.some(({ table, fields }) => table === "cost" && fields.length > 0);
  return isCosted ? "Service life and cost" : "Service life";
}

/** `name` may be "answer", for the tab that answers the project's job. */
export function chooseTab(name, takeFocus = false) {
  panels[state.tab]?.rest?.();
  [state.tab, awaitsAnswer] = [name, false];
  showTab();
  store();
  byId("panels").scrollTop = 0;
  if (takeFocus) byId(`tab-${state.tab}`).focus();
}

export function showTab() {
  // The job is known only once the server has described the project.
  if (state.tab === "answer") awaitsAnswer = true;
  if (awaitsAnswer && state.settled) {
    return chooseTab(state.form.first_study ?? names[0], byId("tabs").contains(document.activeElement));
  }
  const shown = offered();
  state.tab = MOVED[state.tab] ?? state.tab;
  if (!(state.settled ? shown : names).includes(state.tab)) {
    panels[state.tab]?.rest?.();
    state.tab = names[0];
  }
  if (state.form?.sections.length) byId("tab-run").textContent = titleOfRun();
  for (const name of names) {
    byId(`tab-${name}`).hidden = !shown.includes(name);
    const isChosen = name === state.tab;
    byId(`tab-${name}`).setAttribute("aria-selected", isChosen);
    byId(`tab-${name}`).tabIndex = isChosen ? 0 : -1;
    panels[name].element.hidden = !isChosen || awaitsAnswer;
  }
  if (!awaitsAnswer) panels[state.tab].update();
}

function moveByKey(event) {
  const shown = offered();
  const at = shown.indexOf(state.tab);
  const next = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  chooseTab(shown.at(next % shown.length), true);
}

export function setUpTabs() {
  for (const [name, { title, element }] of Object.entries(panels)) {
    const attributes = { id: `tab-${name}`, role: "tab", "aria-controls": `panel-${name}` };
    byId("tabs").append(h("button", { ...attributes, onclick: () => chooseTab(name), onkeydown: moveByKey }, title));
    Object.assign(element, { id: `panel-${name}`, role: "tabpanel", hidden: true });
    element.setAttribute("aria-labelledby", attributes.id);
    byId("panels").append(element);
  }
}
