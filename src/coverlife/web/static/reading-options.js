// What the user can tell the table reader. The names are the options of `coverlife fit`.

import { h, setOptions, textBox } from "./dom.js";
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
  "diffusion_column",
  "diffusion_unit",
  "diffusion_rows",
  "decimal",
  "below_limit",
];
const NOTHING = { choices: [], several: false };
const OF_ANY_TABLE = ["sheet", "decimal"];
const NAMES = { age: "Age of exposure", initial: "Initial chloride", skip: "Points to skip" };

// The server's advice calls an option by this name.
const nameOf = (option) => NAMES[option] ?? option[0].toUpperCase() + option.slice(1).replace("_", " ");

const only = (options, names) =>
  Object.fromEntries(Object.entries(options).filter(([name, text]) => text && names.includes(name)));

const EVERY = [...Object.keys(USUAL), ...IF_UNCLEAR];

/** Those of a project's options that can be given here. */
export const readable = (options) => only(options, EVERY);

/**
 * `changed` gets the new `options`, and perhaps what the table `holds`. `refused` is where a refusal is shown:
 * above the many boxes that are seldom needed.
 */
export function readingOptions(changed, refused) {
  const [boxes, pickers, places] = [{}, {}, {}];
  const holds = h("select", { id: "option-holds", onchange: chooseHolding });
  let [current, chosen, found, asked] = [{}, "", "", []];
  let [offers, holdings] = [{}, []];

  const optionsOf = (key) => holdings.find((each) => each.key === key)?.options;
  const set = (option, text) => changed({ options: readable({ ...current, [option]: text.trim() }) });

  function chooseHolding() {
    changed({ holds: holds.value, options: only(current, optionsOf(holds.value) ?? EVERY), exclude: [] });
  }
  function typed([option, placeholder]) {
    boxes[option] = textBox({ placeholder, maxlength: "300", oninput: () => set(option, boxes[option].value) });
    return (places[option] = h("label", {}, nameOf(option), boxes[option]));
  }
  function picked(option) {
    const id = `option-${option}`;
    const { first, more } = (pickers[option] = picker(id, nameOf(option), (text) => set(option, text)));
    return (places[option] = h("div", { class: "picked" }, h("label", { for: id }, nameOf(option)), first, more));
  }

  /** Until it is known what the table holds, only what a refusal asks for is on show. */
  function draw() {
    const apt = [...(optionsOf(chosen || found) ?? OF_ANY_TABLE), ...asked];
    for (const [name, box] of Object.entries(boxes)) {
      if (box.value.trim() !== (current[name] ?? "")) box.value = current[name] ?? "";
    }
    for (const [name, { first, show }] of Object.entries(pickers)) {
      show(offers[name] ?? NOTHING, current[name] ?? "");
      first.classList.toggle("asked", asked.includes(name));
    }
    for (const [name, place] of Object.entries(places)) {
      const isUsable = apt.includes(name) && (name in boxes || offers[name]?.choices.length > 0);
      place.hidden = !isUsable && !current[name] && !place.contains(document.activeElement);
    }
    const guess = holdings.find(({ key }) => key === found && !chosen);
    const automatic = guess ? `Automatic: ${guess.label.toLowerCase()}` : "Automatic";
    setOptions(holds, [["", automatic], ...holdings.map(({ key, label }) => [key, label])], chosen);
  }

  const row = (...labels) => h("div", { class: "study-controls" }, labels);
  const holding = h("div", { class: "picked holds" }, h("label", { for: holds.id }, "The table holds"), holds);
  const control = (option) => (option.endsWith("_rows") ? typed([option, "e.g. 2-21"]) : picked(option));
  const more = h("details", {}, h("summary", {}, "If the table is unclear"), row(IF_UNCLEAR.map(control)));

  return {
    element: h("div", { class: "reading-options" }, row(holding, Object.entries(USUAL).map(typed)), refused, more),
    show({ options, holds: key = "" }) {
      [current, chosen] = [options, key];
      draw();
    },
    /** What the server found in the table to pick from. */
    offer(latest) {
      [offers, holdings] = [latest?.options ?? {}, latest?.holdings ?? holdings];
      draw();
    },
    /** What the table was read as, or why it was not. The options unfold if the advice names one of them. */
    follow(view, problems) {
      [found, asked] = [view?.holds ?? "", problems.flatMap(({ options = [] }) => options)];
      more.open ||= asked.some((option) => IF_UNCLEAR.includes(option));
      draw();
    },
  };
}
