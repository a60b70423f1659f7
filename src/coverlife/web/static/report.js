// The Report menu: whom the report is for, and the report itself, with its progress and a way to stop.

import { call } from "./api.js";
import { byId, download, h, setText, textBox } from "./dom.js";
import { labelOf } from "./labels.js";
import { attempt, dismiss, notify } from "./notices.js";
import { picker } from "./picker.js";
import { apply, caughtUp, payload, setValue, state } from "./state.js";

const HEADINGS = ["client", "job", "revision", "prepared_by", "checked_by"].map((name) => `report.${name}`);
const SECTIONS = "report.sections";
const boxes = new Map();
const allAlternatives = h("input", { type: "checkbox" });
const example = h(
  "p",
  { class: "doubt", hidden: true },
  "Some values are still the example's, and the report says so on its first page. ",
  h("button", { class: "link", onclick: adoptExample }, "They are right for my structure"),
);
let writing, sections;

function adoptExample() {
  openReportMenu(); // for the focus, since the button is about to go
  apply([{ action: "adopt_example" }]);
}

/** `stem()` is what the project's files are called. */
export function writeReport(format, stem) {
  writing?.abort();
  const mine = (writing = new AbortController());
  const bar = h("progress", { "aria-label": "The report's progress" });
  const action = { label: "Stop", run: () => mine.abort() };
  return attempt("The report was not written.", async () => {
    notify("report", ["Writing the report… ", bar], { lasting: true, action });
    try {
      await caughtUp();
      const body = { project: payload(), units: state.units, all_alternatives: allAlternatives.checked };
      const name = `${stem()}-report.${format}`;
      download(await call(`export/${format}`, body, mine.signal, (share) => (bar.value = share)), name);
    } catch (error) {
      if (!mine.signal.aborted) throw error;
    } finally {
      if (writing === mine) dismiss("report");
    }
  });
}

export function openReportMenu() {
  const menu = byId("report-headings").closest("details");
  menu.open = true;
  menu.querySelector("input:enabled, button").focus();
}

export function setUpHeadings() {
  for (const key of HEADINGS) {
    const box = textBox({ "aria-label": `${labelOf(key)}, on the report` });
    box.oninput = () => setValue(key, box.value, null);
    boxes.set(key, box);
    byId("report-headings").append(h("label", {}, labelOf(key), box));
  }
  const name = `${labelOf(SECTIONS)}, on the report`;
  sections = picker("report-sections", name, (text) => setValue(SECTIONS, text, null));
  sections.first.setAttribute("aria-label", name);
  byId("report-headings").append(
    h("label", {}, labelOf(SECTIONS), sections.first, sections.more),
    h("label", {}, "Work out", h("span", {}, allAlternatives, " every alternative")),
    example,
  );
}

export function showHeadings() {
  if (!state.settled) return;
  const fields = state.form.sections.flatMap((section) => section.fields);
  for (const [key, box] of boxes) {
    const field = fields.find((candidate) => candidate.key === key);
    Object.assign(box, { disabled: !field, title: field?.help ?? "" });
    if (box !== document.activeElement) setText(box, field?.text ?? "");
  }
  const field = fields.find(({ key }) => key === SECTIONS);
  sections.first.disabled = !field;
  if (field) sections.show(field.picker, field.text);
  example.hidden = !state.form.example;
}
