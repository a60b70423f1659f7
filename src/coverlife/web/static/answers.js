// The box for one question, of a new project or of an addition.

import { cityBox } from "./city-box.js";
import { chooseFiles, fillIfChanged, h, setText, textBox } from "./dom.js";
import { dropDown } from "./drop-down.js";
import { cities, explained, unbroken } from "./labels.js";
import { prettyUnit, split } from "./notation.js";
import { TABLES, blankLink } from "./tables.js";

// Each kind has its `controls`, of which those in `needed` must not stay empty, and `update(question, usual)`.
// Until the user gives an answer, `usual` is the server's, which may follow other answers. Then it is null.

function choice(question, id, given, answer) {
  let value = given[question.id] ?? "";
  const list = dropDown({ id, onchange: ({ target }) => take(target.value) });
  const take = (chosen) => answer({ [question.id]: (value = chosen) });
  return {
    controls: [list.element],
    needed: [list.select],
    update({ choices, required }) {
      const offered = choices.map((each) => [each.value, each.label]);
      if (value && !offered.some(([each]) => each === value)) take("");
      const blank = required ? "Choose…" : "None";
      list.show(required && value ? offered : [["", blank], ...offered], value);
    },
  };
}

function city(question, id, given, answer) {
  const place = h("span", { class: "place" });
  const describe = (value) => (place.textContent = cities().find((each) => each.value === value)?.label ?? "");
  const box = cityBox(id, (value) => {
    describe(value);
    answer({ [question.id]: value });
  });
  box.show(given[question.id] ?? "");
  describe(given[question.id]);
  return { controls: [box.element, place], needed: [box.input] };
}

// Diffusion coefficients are reported in this unit, which the notation has only as an exponent.
const PICO = "e-12 m2/s";

function number(question, id, given, answer) {
  const parts = [question.id, `${question.id}.sd`].map((each) => split(given[each] ?? ""));
  const shown = [parts[0]?.mean || given[question.id], parts[1]?.mean]; // a date may be the word "now"
  const box = (at, attributes) =>
    textBox({ class: "number", inputmode: "decimal", value: shown[at], oninput: send, ...attributes });
  const mean = box(0, { id });
  const sd = question.scatter && box(1, { "aria-label": `${question.label}, standard deviation` });
  const list = dropDown({ class: "unit", "aria-label": `${question.label}, unit`, onchange: choose });
  const unit = list.select;
  let chosen = parts[0]?.mean ? parts[0].unit : null;

  function withUnit({ value }) {
    const text = value.trim();
    if (/^[a-z]|[^\d.,]$|^$/i.test(text)) return text; // "now", "beta 1.5" and "3 in" need none
    if (unit.value === PICO) return /^[\d.,]+$/.test(text) ? text + PICO : `${text} m2/s`;
    return `${text} ${unit.value}`.trim();
  }
  function send() {
    if (mean.value) chosen = unit.value; // so that a number never changes its unit unasked
    answer({ [question.id]: withUnit(mean), ...(sd && { [`${question.id}.sd`]: withUnit(sd) }) });
  }
  function choose() {
    chosen = unit.value;
    send();
  }
  return {
    controls: [mean, sd && [h("span", { "aria-hidden": "true" }, "SD"), sd], list.element],
    needed: [mean, sd].filter(Boolean),
    update({ units }, usual) {
      if (usual !== null && !sd) {
        setText(mean, split(usual)?.mean ?? "");
        chosen = split(usual)?.unit || null;
      }
      const offered = [...new Set([units[0] === "m2/s" && PICO, ...units, chosen].filter(Boolean))];
      const options = offered.map((each) => [each, each === PICO ? "10⁻¹² m²/s" : prettyUnit(each)]);
      list.show(options, chosen ?? offered[0] ?? "");
      list.element.hidden = !offered.length;
    },
  };
}

function text(question, id, given, answer) {
  const input = textBox({ id, value: given[question.id], oninput: () => answer({ [question.id]: input.value }) });
  return { controls: [input], needed: [input], update: (_, usual) => usual !== null && setText(input, usual) };
}

const attached = new Map(); // by name

/** A project knows its tables by name, so two zones' "covers.csv" from different folders must be told apart. */
function nameFor(file, number = 1) {
  const name = number > 1 ? file.name.replace(/(\.\w+)?$/, ` (${number})$1`) : file.name;
  const other = attached.get(name) ?? file;
  if (other.size !== file.size || other.lastModified !== file.lastModified) return nameFor(file, number + 1);
  attached.set(name, file);
  return name;
}

function table(question, id, given, answer) {
  const name = h("span", { class: "file" });
  const choose = h("button", { id, type: "button", onclick: () => chooseFiles(([file]) => take(file)) }, "File…");
  const attributes = { type: "button", class: "quiet", "aria-label": `Remove the ${question.label.toLowerCase()}` };
  const remove = h("button", { ...attributes, hidden: true, onclick: () => take(null) }, "×");
  function take(file) {
    const own = file ? nameFor(file) : "";
    name.textContent = own;
    remove.hidden = !file;
    choose.focus();
    answer({ [question.id]: own }, file);
  }
  const key = question.id.split("/").at(-1);
  const blank = key in TABLES && blankLink(TABLES[key], "Blank workbook", `${question.label}, blank workbook`);
  return { controls: [choose, name, remove, blank], needed: [] };
}

function kindOf({ kind, file }) {
  if (file === "always") return table;
  if (file === "by suffix") return city;
  if (kind === "choice") return choice;
  return kind === "value" ? number : text;
}

/** `given` are the answers so far, and `answer(changes, file)` takes new ones. */
export function answerBox(question, given, answer) {
  const id = `answer-${question.id.replace(/\W/g, "-")}`;
  const { controls, needed, update } = kindOf(question)(question, id, given, answer);
  const [label, help, fault] = [h("label", { for: id }), h("p", { class: "help" }), h("div")];
  const remarks = h("div", { id: `${id}-remarks` }, fault, help);
  const element = h("div", { class: "question" }, label, h("div", { class: "controls" }, controls), remarks);
  for (const control of element.querySelectorAll("input, select, button")) {
    control.setAttribute("aria-describedby", remarks.id);
  }
  return {
    element,
    /** An empty box is a fault only once the user has tried to go on. */
    update(latest, problems, wasSubmitted, usual) {
      update?.(latest, usual);
      fillIfChanged(label, latest.label, () => explained(latest.label));
      label.classList.toggle("optional", !latest.required);
      help.textContent = latest.help;
      const isNeeded = latest.required || Boolean(needed[0]?.value);
      for (const control of needed) control.setAttribute("aria-required", isNeeded);
      const empty = wasSubmitted && isNeeded ? needed.filter(({ value }) => !value.trim()) : [];
      let texts = problems.map(({ cause, fix }) => `${cause} ${fix}`);
      if (empty.length) texts = [empty[0] === needed[0] ? "An answer is needed here." : "Enter its standard deviation (SD) too."];
      const faulty = empty.length ? empty : needed.slice(0, problems.length ? 1 : 0);
      for (const control of needed) control.setAttribute("aria-invalid", faulty.includes(control));
      fillIfChanged(fault, texts, () => texts.map((each) => h("p", { class: "fault delayed" }, unbroken(each))));
    },
  };
}
