// The boxes for a number or a distribution. The mean has its own box, so changing it keeps the scatter.

import { h, setOptions, setText, textBox } from "./dom.js";
import { dropDown } from "./drop-down.js";
import { FAMILIES, join, meanOf, numberOf, prettyUnit, rounded, split, withFamily, withMeasure } from "./notation.js";
import { slider } from "./slider.js";

const AS_TEXT = "text";
const NAMES = { mean: "mean", scatter: "scatter", lower: "lower bound", upper: "upper bound" };
const MEASURES = [
  ["sd", "SD"],
  ["cov", "COV"],
];

export function valueEditor(field, commit) {
  let value = null; // the parts on show, or null where the whole value is shown as text
  let setAside = null; // the parts, while a whole value is being typed over them
  let prefersText = false;

  const part = (name, attributes) =>
    textBox({ class: "number", ...attributes, oninput: (event) => change({ [name]: event.target.value.trim() }) });
  const choice = (name, onchange) => h("select", { "aria-label": `${field.label}, ${name}`, class: name, onchange });
  const whole = textBox({ id: field.key, class: "number", oninput: typed });
  const chooseUnit = ({ target }) => change({ unit: target.value });
  const unit = dropDown({ class: "unit", "aria-label": `${field.label}, unit`, onchange: chooseUnit });
  const family = choice("distribution", chooseFamily);
  const measure = choice("measure", () => change(withMeasure(value, measure.value)));
  const boxes = Object.fromEntries(
    ["scatter", "lower", "upper"].map((name) => [name, part(name, { "aria-label": `${field.label}, ${NAMES[name]}` })]),
  );
  const percent = h("span", { class: "percent" });
  const spread = h("span", { class: "pair" }, measure, boxes.scatter, percent);
  const bounds = h("span", { class: "pair bounds" }, "from", boxes.lower, "to", boxes.upper);
  const drag = slider(field.label, (mean) => change({ mean }));

  function change(parts) {
    value = { ...value, ...parts };
    draw();
    if (value.mean || !value.plain || "mean" in parts) commit(join(value));
  }

  /** The box for the mean also takes a number with its unit, or a whole value in the notation. */
  function typed() {
    const text = whole.value.trim();
    const parts = value ?? setAside;
    if (!parts) return commit(text);
    const entered = split(text);
    const hasSameUnit = Boolean(entered?.mean) && [parts.unit, prettyUnit(parts.unit)].includes(entered.unit);
    const isWhole = /[([]/.test(text) || (parts.plain && Boolean(entered?.unit) && !hasSameUnit);
    [value, setAside] = isWhole ? [null, parts] : [{ ...parts, mean: hasSameUnit ? entered.mean : text }, null];
    draw({ keepsText: true });
    commit(value ? join(value) : text);
  }

  function chooseFamily() {
    prefersText = family.value === AS_TEXT;
    if (prefersText) return take(value ? join(value) : whole.value, false);
    const parts = value ?? split(whole.value.trim());
    if (parts) value = withFamily(parts, family.value);
    else value = { ...withFamily(split(""), family.value), unit: usualUnit() };
    setAside = null;
    draw();
    commit(join(value));
  }

  function usualUnit() {
    const { unit: example } = split(field.example);
    return !example || field.units.includes(example) ? example : field.units[0];
  }

  function take(text, isFaulty) {
    [value, setAside] = [prefersText ? null : split(text), null];
    if (value && !text) value.unit = usualUnit();
    if (value?.unit && isFaulty && !field.units.includes(value.unit)) value = null;
    if (!value) setText(whole, text);
    draw();
  }

  function draw({ keepsText = false } = {}) {
    const parts = value ? FAMILIES[value.family].parts : [];
    whole.classList.toggle("number", Boolean(value));
    whole.readOnly = value?.family === "uniform";
    whole.title = value ? "" : whole.value;
    whole.placeholder = value ? "" : field.example;
    unit.element.hidden = !value || !(field.units.length || value.unit);
    family.hidden = !field.random || (Boolean(value?.plain) && !value.mean);
    spread.hidden = !parts.includes("scatter");
    bounds.hidden = !parts.includes("lower");
    const families = Object.entries(FAMILIES).map(([name, { label }]) => [name, label]);
    setOptions(family, [...families, [AS_TEXT, "As text"]], value?.family ?? AS_TEXT);
    family.classList.toggle("idle", parts.length === 1);
    drag.show(field.slider, value ? meanOf(value) : NaN, value?.unit);
    drag.element.hidden ||= !parts.includes("mean") || !value.mean;
    if (!value) return;
    if (!keepsText) setText(whole, whole.readOnly ? rounded(meanOf(value), 6) : value.mean);
    for (const [name, box] of Object.entries(boxes)) if (box.value.trim() !== value[name]) box.value = value[name];
    unit.show(
      [...new Set([...field.units, value.unit])].map((each) => [each, prettyUnit(each)]),
      value.unit,
    );
    setOptions(measure, MEASURES, value.measure);
    const isCov = value.measure === "cov";
    const share = isCov ? rounded(100 * numberOf(value.scatter), 3) : "";
    percent.textContent = share && `= ${share} %`;
    boxes.scatter.placeholder = isCov ? "0.12" : "";
    boxes.scatter.title = isCov ? "Enter a fraction of the mean, such as 0.12, or a percentage with its sign, such as 12 %." : "";
  }

  return {
    main: [whole, unit.element],
    extra: field.random && h("div", { class: "scatter" }, family, spread, bounds),
    below: drag.element,
    show(latest, isFaulty) {
      field = latest;
      take(field.text, isFaulty);
    },
    /** While the user types, only what they are not typing follows the project. */
    follow(latest) {
      field = latest;
      draw({ keepsText: true });
    },
    /** Plainer than what the reader would say, since it knows nothing of the boxes. */
    complaint() {
      const empty = value && !value.plain ? FAMILIES[value.family].parts.filter((name) => !value[name]) : [];
      // The server converts a unit typed into a box. One that is still there could not be converted.
      const written = split(field.text);
      if (written && !written.plain && split(written.mean)?.unit) {
        return "Enter a number here, and choose its unit beside it.";
      }
      return empty.length > 0 && `Enter the ${empty.map((name) => NAMES[name]).join(" and ")}.`;
    },
  };
}
