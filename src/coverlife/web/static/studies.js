// The tabs that run a study, each with its own few controls.

import { additionBar } from "./additions.js";
import { h, textBox } from "./dom.js";
import { dropDown } from "./drop-down.js";
import { drawers, levels } from "./levels.js";
import { memberDrawing } from "./member.js";
import { state } from "./state.js";
import { studyPanel } from "./study-panel.js";

const NOT_SOLVED_FOR = ["analysis", "cost", "inspection"];

/** A list whose `choices()` follow the form. The choice stays for as long as it is offered. */
function list(label, name, choices, { usual = () => null, read = (value) => value } = {}) {
  let [chosen, projectId] = [null, null];
  const box = dropDown({ "aria-label": label, oninput: () => (chosen = box.select.value) });
  const element = h("label", {}, label, box.element);
  return {
    element,
    update() {
      if (projectId !== state.project.id) [chosen, projectId] = [null, state.project.id];
      const offered = choices();
      const values = offered.map(([value]) => value);
      box.show(offered, [chosen, usual(), values[0]].find((value) => values.includes(value)));
      element.hidden = offered.length < 2;
    },
    options: () => (box.select.value ? { [name]: read(box.select.value) } : {}),
  };
}

function together(...controls) {
  return {
    element: h(
      "div",
      { class: "study-controls" },
      controls.map(({ element }) => element),
    ),
    update: () => controls.forEach((control) => control.update?.()),
    options: () => Object.assign({}, ...controls.map((control) => control.options())),
  };
}

// Where a study starts. A slow one follows the alternative whose inputs are on show.
const ALL = () => "";
const caseOnShow = () => state.form.cases.findIndex(({ places }) => places.includes(state.form.alternative));
const ONE = () => `${Math.max(caseOnShow(), 0)}`;
const ONE_OR_ALL = () => (state.form.zones.length || caseOnShow() < 0 ? ALL() : ONE());

function whichAlternative(usual, study, all = "All") {
  const choices = () => {
    const suited = state.form.cases.flatMap(({ name, unsuited }, index) =>
      unsuited.includes(study) ? [] : [[`${index}`, name]],
    );
    return [["", all], ...(suited.length > 1 ? suited : [])];
  };
  return list("Show", "alternative", choices, { usual, read: Number });
}

function solvable() {
  const fields = state.form.sections
    .filter(({ table }) => !NOT_SOLVED_FOR.includes(table))
    .flatMap((section) => section.fields)
    .filter(({ kind, text, prominent }) => kind === "value" && prominent && text);
  const qualities = state.form.qualities.map(({ value, label }) => [value, label]);
  return [...new Map([["member.cover", "Cover"], ...qualities, ...fields.map(({ key, label }) => [key, label])])];
}

function designChart() {
  const box = h("input", { type: "checkbox" });
  return { element: h("label", { class: "tick" }, box, "Design chart"), options: () => ({ chart: box.checked }) };
}

function age() {
  const box = textBox({ class: "number", placeholder: "design life", inputmode: "decimal" });
  const withUnit = (text) => (/\d$/.test(text) ? `${text} years` : text);
  return {
    element: h("label", {}, "Years of exposure", box),
    options: () => ({ age: withUnit(box.value.trim()) || null }),
  };
}

const LIMIT_STATES = [
  ["initiation", "Start of corrosion"],
  ["cracking", "Cracking"],
];

/** A drawer with a study of its own. It is offered unless the form lists the study as unsuited. */
const drawer = (title, study, options, isOffered = () => !state.form.unsuited?.includes(study)) => ({
  title,
  isOffered,
  ...studyPanel(`studies/${study}`, levels({ isInDrawer: true }), options),
});

const isBuilt = () => state.form.unsuited?.includes("specify");

export const isAcceptance = () => isBuilt() && state.form.first_study === "run";

const requiredValue = (isOffered) =>
  drawer(
    "Required value",
    "design",
    {
      intro: "The cover, or any other input, with which the target is just met at the design life.",
      controls: together(
        whichAlternative(ONE),
        list("Solve for", "solve", solvable),
        list("Against", "limit_state", () => LIMIT_STATES),
        designChart(),
      ),
    },
    isOffered,
  );

export function runPanel() {
  const studies = [
    requiredValue(isBuilt), // otherwise it is under Specification
    drawer("Sensitivity", "sensitivity", {
      intro: "Which inputs drive the scatter of the life, and so which are most worth measuring.",
      controls: together(whichAlternative(ONE)),
    }),
    drawer("Compare models", "models", {
      intro:
        "The same inputs in all three chloride models. They define the diffusion coefficient and its " +
        "ageing differently, so values calibrated for one do not carry over to another unchanged.",
      controls: together(whichAlternative(ONE, "models")),
    }),
  ];
  // An old structure has its repairs under their own tab.
  const remedies = additionBar("repair", { label: "Add a remedy" });
  const [controls, result] = [together(options()), levels({ studies, onFailure: remedies.element })];
  function update() {
    controls.update();
    remedies.update();
    remedies.element.hidden ||= !isAcceptance();
  }
  return studyPanel("studies/run", result, { controls: { ...controls, update } });
}

/** The protections that can be added. They are many, and so are folded until they are wanted. */
function options() {
  const bar = additionBar("protection");
  const element = h("details", {}, h("summary", {}, "Add an option to compare"), bar.element);
  function update() {
    bar.update();
    element.hidden = bar.element.hidden;
  }
  return { ...bar, element, update };
}

const specifiable = () => [
  ["member.cover", "Cover"],
  ...state.form.qualities.slice(0, 1).map(({ value }) => [value, "Concrete"]),
];

export const specifyPanel = () =>
  studyPanel("studies/specify", levels({ studies: [requiredValue()] }), {
    controls: together(
      options(),
      additionBar("code"),
      whichAlternative(ONE_OR_ALL, "specify"),
      list("Solve for", "solve", specifiable),
    ),
  });

export function repairsPanel() {
  const none = "Coatings and overlays can be calculated only for chloride.";
  const controls = together(additionBar("repair", { label: "Plan a repair", none }));
  return studyPanel("studies/plan", levels(), { controls });
}

// How the member can be drawn, by the tab that gives those values.
const VERSIONS = { run: ["run", "As entered"], specify: ["specify", "As specified"], repairs: ["plan", "As planned"] };

export function memberPanel() {
  const studies = [
    drawer("Chloride profiles", "chloride", { controls: together(whichAlternative(ALL, "chloride"), age()) }),
    drawer("Carbonation depths", "carbonation", { controls: together(whichAlternative(ALL, "carbonation"), age()) }),
  ];
  const versions = () => Object.entries(VERSIONS).flatMap(([tab, pair]) => (state.form.unsuited.includes(tab) ? [] : [pair]));
  const controls = together(
    whichAlternative(() => (caseOnShow() < 0 ? ALL() : ONE()), "member", "The first in the ranking"),
    list("Draw it", "study", versions, { usual: () => VERSIONS[state.form.first_study][0] }),
  );
  return studyPanel("member", { ...memberDrawing(), drawers: drawers(studies) }, { controls });
}
