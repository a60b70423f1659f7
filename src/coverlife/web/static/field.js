// One input of the form: its label and controls, where its value comes from, and what is wrong with it.

import { fillIfChanged, h } from "./dom.js";
import { editorFor } from "./editors.js";
import { showHelp } from "./help.js";
import { unbroken } from "./labels.js";
import { dismiss, notify } from "./notices.js";
import { apply, setValue, state } from "./state.js";

const ORIGINS = { preset: "Preset", default: "Default", derived: "Derived" };
const NEEDED = ["name", "model", "design_life"];
const [WIDTH, HEIGHT] = [72, 22];
let explained; // the key that the help line is about

function sketchOf({ points, caption }) {
  const line = points.map(([x, y]) => `${(x * WIDTH).toFixed(1)},${((1 - y) * (HEIGHT - 1) + 1).toFixed(1)}`);
  return h(
    "span",
    { role: "img", "aria-label": caption, title: caption },
    h(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, width: WIDTH, height: HEIGHT, "aria-hidden": "true" },
      h("path", { class: "area", d: `M0,${HEIGHT}L${line.join("L")}L${WIDTH},${HEIGHT}Z` }),
      h("path", { class: "line", d: `M${line.join("L")}` }),
    ),
  );
}

function remarksOn(field, faults, isBeingEdited) {
  const source = field.source === "coverlife" ? "" : field.source;
  const offer = () => apply(field.offer.edits);
  return [
    (ORIGINS[field.origin] || source || field.mark === "C" || field.from_example) &&
      h(
        "p",
        { class: "origin", title: source },
        field.from_example && h("span", { class: "badge unsure" }, "From the example"),
        field.mark === "C" && h("span", { class: "badge unsure" }, "Unconfirmed"),
        [ORIGINS[field.origin] ?? (source && "Entered"), source].filter(Boolean).join(": "),
      ),
    faults.map((text) => h("p", { class: `fault${isBeingEdited ? " delayed" : ""}` }, unbroken(text))),
    field.offer
      ? h(
          "p",
          { class: "doubt" },
          unbroken(field.offer.reason),
          " ",
          h("button", { class: "link", onclick: offer }, field.offer.action),
        )
      : field.warnings.map((text) => h("p", { class: "doubt" }, unbroken(text))),
    field.notes.map((text) => h("p", { class: "note" }, unbroken(text))),
  ];
}

export function forgetExplained() {
  explained = null;
  showHelp();
}

export function fieldWidget(field) {
  let isBeingEdited = false;
  let problems = [];
  let mayOffer = false;

  const editor = editorFor(field, (text) => {
    isBeingEdited = mayOffer = true;
    setValue(field.key, text);
  });
  const sketch = h("span", { class: "sketch" });
  const remarks = h("div", { class: "remarks", id: `${field.key}-remarks` });
  const reset = h("button", { class: "quiet reset", onclick: clear }, "↺");
  const element = h(
    "div",
    { class: `field ${field.kind}`, "data-key": field.key, onfocusin: explain, onfocusout: leave, onchange: confirm },
    h("label", { for: field.key }, field.label),
    h("div", { class: "controls" }, editor.main),
    reset,
    editor.extra,
    sketch,
    editor.below,
    remarks,
    h("span", { id: `${field.key}-help`, hidden: true }, field.help),
  );
  const control = element.querySelector(`#${CSS.escape(field.key)}`);
  control.setAttribute("aria-describedby", `${field.key}-remarks ${field.key}-help`);

  function clear() {
    control.focus();
    apply([{ action: "remove", key: field.key, alternative: state.form.alternative }]);
  }

  /** A choice that changes nothing is also answered where the user is looking: above the results. */
  function announceOffer(isReset) {
    const id = `offer-${field.key}`;
    if (!field.offer || isReset) dismiss(id);
    else if (mayOffer) {
      const action = { label: field.offer.action, run: () => apply(field.offer.edits) };
      notify(id, field.offer.reason, { tone: "unsure", action });
    }
    mayOffer &&= !state.settled;
  }

  function explain() {
    explained = field.key;
    showHelp(field);
  }

  function leave(event) {
    // Another window taking the focus leaves the caret where it was.
    if (element.contains(event.relatedTarget) || element.contains(document.activeElement)) return;
    finish();
  }

  function confirm({ target }) {
    if (target.type === "text") finish();
  }

  /** Show what the project made of the typing, now or with the next update. */
  function finish() {
    isBeingEdited = false;
    if (state.settled) editor.show(field, problems.length > 0);
  }

  /** A field with the caret in it, or with an edit on its way, keeps what was typed. */
  function update(latest, itsProblems, isReset) {
    [field, problems] = [latest, itsProblems];
    const hasFocus = element.contains(document.activeElement);
    isBeingEdited &&= hasFocus && !isReset;
    if (isBeingEdited || state.project.pending.some(({ key }) => key === field.key)) editor.follow?.(field);
    else editor.show(field, problems.length > 0);

    const inAlternative = state.form.alternative !== null;
    const isOwn = field.origin === "written" || field.takes_back;
    element.dataset.origin = field.origin;
    element.classList.toggle("changed", inAlternative && isOwn && field.key !== "name");
    element.classList.toggle("faulty", problems.length > 0);
    control.setAttribute("aria-invalid", problems.length > 0);
    reset.hidden = !isOwn || field.key === "name" || (!inAlternative && NEEDED.includes(field.key));
    reset.title = inAlternative ? "Use the shared value" : "Clear it, and use any preset or default";
    reset.setAttribute("aria-label", `Reset ${field.label}`);

    const complaint = problems.length > 0 && editor.complaint?.();
    const faults = complaint ? [complaint] : problems;
    fillIfChanged(sketch, field.sketch, () => field.sketch && sketchOf(field.sketch));
    fillIfChanged(remarks, [{ ...field, text: 0, sketch: 0 }, faults], () => remarksOn(field, faults, isBeingEdited));
    if (hasFocus || explained === field.key) explain();
    announceOffer(isReset);
  }

  return { element, update };
}
