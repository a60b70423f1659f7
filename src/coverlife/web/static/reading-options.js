// What the user can tell the table reader. The names are the options of `coverlife fit`.

import { h, textBox } from "./dom.js";

const USUAL = { age: "from the table", initial: "fitted", skip: "1" };
const IF_UNCLEAR = {
  sheet: "Chloride",
  where: "zone=splash",
  core_column: "Mix; Curing",
  depth_column: "Depth",
  chloride_column: "Total",
  age_column: "Age",
  depth_unit: "mm",
  chloride_unit: "% binder",
  chloride_as: "NaCl",
  age_unit: "years",
  cover_column: "Cover",
  cover_unit: "mm",
  cover_counts: "Number",
  cover_rows: "2-21",
  carbonation_column: "dk",
  carbonation_unit: "mm",
  carbonation_counts: "Number",
  carbonation_rows: "2-21",
  decimal: "comma",
  below_limit: "half",
};
const SURVEYS = { "inspection.covers": "cover_", "inspection.carbonation": "carbonation_" };
const NAMES = { age: "Age of exposure", initial: "Initial chloride", skip: "Points to skip" };

// The server's advice calls an option by this name.
const nameOf = (option) => NAMES[option] ?? option[0].toUpperCase() + option.slice(1).replace("_", " ");

/** `refused` is where a refusal is shown: above the many boxes that are seldom needed. */
export function readingOptions(changed, refused) {
  const boxes = {};
  const values = () =>
    Object.fromEntries(
      Object.entries(boxes)
        .map(([name, box]) => [name, box.value.trim()])
        .filter(([, text]) => text),
    );
  const labelled = (option, placeholder) => {
    boxes[option] = textBox({ placeholder, maxlength: "300", oninput: () => changed(values()) });
    return h("label", {}, nameOf(option), boxes[option]);
  };
  const row = (labels) => h("div", { class: "study-controls" }, labels);
  const usual = row(Object.entries(USUAL).map(([option, otherwise]) => labelled(option, otherwise)));
  const more = h(
    "details",
    {},
    h("summary", {}, "If the table is unclear"),
    row(Object.entries(IF_UNCLEAR).map(([option, example]) => labelled(option, `e.g. ${example}`))),
  );

  return {
    element: h("div", { class: "reading-options" }, usual, refused, more),
    show(options) {
      for (const [name, box] of Object.entries(boxes)) {
        if (box.value.trim() !== (options[name] ?? "")) box.value = options[name] ?? "";
      }
    },
    /** Unfold the options if the advice names one of them. */
    point(problems) {
      const advice = problems.map(({ where, fix }) => where + fix).join();
      more.open ||= Object.keys(IF_UNCLEAR).some((option) => advice.includes(`“${nameOf(option)}”`));
    },
    /** The options that a project's [inspection] holds for one of its tables. */
    ofProject(texts, tableKey) {
      const prefix = SURVEYS[tableKey];
      const all = ["skip", ...Object.keys(IF_UNCLEAR)];
      const isOfASurvey = (option) => Object.values(SURVEYS).some((each) => option.startsWith(each));
      const names = all.filter((option) => prefix || !isOfASurvey(option));
      // A survey's keys have its prefix even where the option has none: cover_sheet.
      const isWhole = (option) => !prefix || option.startsWith(prefix) || option === "decimal";
      const written = (option) => texts[`inspection.${isWhole(option) ? option : prefix + option}`];
      return Object.fromEntries(names.filter(written).map((option) => [option, written(option)]));
    },
  };
}
