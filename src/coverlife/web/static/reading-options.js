// What the user can tell the table reader. The names are the options of `coverlife fit`.

import { h, textBox } from "./dom.js";
import { picker } from "./picker.js";

const USUAL = { age: "from the table", initial: "fitted", skip: "1" };
const IF_UNCLEAR = [
  "sheet",
  "where",
  "core_column",
  "depth_column",
  "chloride_column",
  "age_column",
  "depth_unit",
  "chloride_unit",
  "chloride_as",
  "age_unit",
  "cover_column",
  "cover_unit",
  "cover_counts",
  "cover_rows",
  "carbonation_column",
  "carbonation_unit",
  "carbonation_counts",
  "carbonation_rows",
  "decimal",
  "below_limit",
];
const NOTHING = { choices: [], several: false };
const SURVEYS = { "inspection.covers": "cover_", "inspection.carbonation": "carbonation_" };
const NAMES = { age: "Age of exposure", initial: "Initial chloride", skip: "Points to skip" };

// The server's advice calls an option by this name.
const nameOf = (option) => NAMES[option] ?? option[0].toUpperCase() + option.slice(1).replace("_", " ");

/** `refused` is where a refusal is shown: above the many boxes that are seldom needed. */
export function readingOptions(changed, refused) {
  const [boxes, pickers] = [{}, {}];
  let [current, offers] = [{}, {}];

  function set(option, text) {
    const entries = Object.entries({ ...current, [option]: text.trim() });
    changed(Object.fromEntries(entries.filter(([, each]) => each)));
  }
  function typed([option, placeholder]) {
    boxes[option] = textBox({ placeholder, maxlength: "300", oninput: () => set(option, boxes[option].value) });
    return h("label", {}, nameOf(option), boxes[option]);
  }
  function picked(option) {
    const id = `option-${option}`;
    const { first, more } = (pickers[option] = picker(id, nameOf(option), (text) => set(option, text)));
    return h("div", { class: "picked" }, h("label", { for: id }, nameOf(option)), first, more);
  }
  function draw() {
    for (const [name, box] of Object.entries(boxes)) {
      if (box.value.trim() !== (current[name] ?? "")) box.value = current[name] ?? "";
    }
    for (const [name, { first, show }] of Object.entries(pickers)) {
      show(offers[name] ?? NOTHING, current[name] ?? "");
      first.parentElement.hidden = !offers[name]?.choices.length && !current[name];
    }
  }
  const row = (labels) => h("div", { class: "study-controls" }, labels);
  const usual = row(Object.entries(USUAL).map(typed));
  const control = (option) => (option.endsWith("_rows") ? typed([option, "e.g. 2-21"]) : picked(option));
  const more = h("details", {}, h("summary", {}, "If the table is unclear"), row(IF_UNCLEAR.map(control)));

  return {
    element: h("div", { class: "reading-options" }, usual, refused, more),
    show(options) {
      current = options;
      draw();
    },
    /** What the server found in the table to pick from. */
    offer(latest) {
      offers = latest?.options ?? {};
      draw();
    },
    /** Only cores have an initial chloride and points to skip, and specimens have no exposure. */
    narrow(view) {
      const isSurvey = Boolean(view) && !view.cores.length;
      for (const name of ["initial", "skip"]) boxes[name].parentElement.hidden = isSurvey && !current[name];
      boxes.age.parentElement.hidden = isSurvey && "diffusion_tests" in view.result;
    },
    /** Unfold the options if the advice names one of them, and mark those. */
    point(problems) {
      const asked = problems.flatMap(({ options = [] }) => options);
      more.open ||= asked.some((option) => IF_UNCLEAR.includes(option));
      for (const [name, { first }] of Object.entries(pickers)) first.classList.toggle("asked", asked.includes(name));
    },
    /** The options that a project's [inspection] holds for one of its tables. */
    ofProject(texts, tableKey) {
      const prefix = SURVEYS[tableKey];
      const all = ["skip", ...IF_UNCLEAR];
      const isOfASurvey = (option) => Object.values(SURVEYS).some((each) => option.startsWith(each));
      const names = all.filter((option) => prefix || !isOfASurvey(option));
      // A survey's keys have its prefix even where the option has none: cover_sheet.
      const isWhole = (option) => !prefix || option.startsWith(prefix) || option === "decimal";
      const written = (option) => texts[`inspection.${isWhole(option) ? option : prefix + option}`];
      return Object.fromEntries(names.filter(written).map((option) => [option, written(option)]));
    },
  };
}
