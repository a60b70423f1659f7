// The tabs of the results. Only the one on show is kept up to date. A panel is an `element`, with
// `update()` and perhaps `rest()`. One that the server's form lists as `unsuited` is hidden.

import { byId, h } from "./dom.js";
import { fileEditorPanel } from "./file-editor.js";
import { laboratoryPanel } from "./laboratory.js";
import { state, store } from "./state.js";
import {
  carbonationPanel,
  chloridePanel,
  costPanel,
  designPanel,
  modelsPanel,
  repairsPanel,
  runPanel,
  sensitivityPanel,
  specifyPanel,
} from "./studies.js";

export const panels = {
  run: { title: "Service life", ...runPanel() },
  specify: { title: "Specification", ...specifyPanel() },
  repairs: { title: "Repairs", ...repairsPanel() },
  design: { title: "Required cover", ...designPanel() },
  sensitivity: { title: "Sensitivity", ...sensitivityPanel() },
  models: { title: "Compare models", ...modelsPanel() },
  chloride: { title: "Section", ...chloridePanel() },
  carbonation: { title: "Carbonation", ...carbonationPanel() },
  cost: { title: "Cost", ...costPanel() },
  laboratory: { title: "Laboratory", ...laboratoryPanel(() => chooseTab("run", true)) },
  source: { title: "File", ...fileEditorPanel() },
};

const names = Object.keys(panels);
let unsuited = ["carbonation", "repairs"];

/** Those for the project's models. While its file cannot be read, they stay as they were. */
function offered() {
  if (state.form?.sections.length) unsuited = state.form.unsuited;
  return names.filter((name) => !unsuited.includes(name));
}

export function chooseTab(name, takeFocus = false) {
  panels[state.tab]?.rest?.();
  state.tab = name;
  store();
  showTab();
  byId("panels").scrollTop = 0;
  if (takeFocus) byId(`tab-${name}`).focus();
}

export function showTab() {
  const shown = offered();
  if (state.tab === "answer") state.tab = "run";
  if (!(state.settled ? shown : names).includes(state.tab)) {
    panels[state.tab]?.rest?.();
    state.tab = names[0];
  }
  for (const name of names) {
    byId(`tab-${name}`).hidden = !shown.includes(name);
    const isChosen = name === state.tab;
    byId(`tab-${name}`).setAttribute("aria-selected", isChosen);
    byId(`tab-${name}`).tabIndex = isChosen ? 0 : -1;
    panels[name].element.hidden = !isChosen;
  }
  panels[state.tab].update();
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
