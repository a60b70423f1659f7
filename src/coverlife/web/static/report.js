// The Report menu: whom the report is for, and the report itself, with its progress and a way to stop.

import { call } from "./api.js";
import { byId, download, h, setText, textBox } from "./dom.js";
import { labelOf } from "./labels.js";
import { attempt, dismiss, notify } from "./notices.js";
import { caughtUp, payload, setValue, state } from "./state.js";

const HEADINGS = ["client", "job", "revision", "prepared_by", "checked_by", "sections"].map((name) => `report.${name}`);
const IF_EMPTY = { "report.sections": "all" };
const boxes = new Map();
let writing;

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
      const [body, name] = [{ project: payload(), units: state.units }, `${stem()}-report.${format}`];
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
    const box = textBox({ "aria-label": `${labelOf(key)}, on the report`, placeholder: IF_EMPTY[key] });
    box.oninput = () => setValue(key, box.value, null);
    boxes.set(key, box);
    byId("report-headings").append(h("label", {}, labelOf(key), box));
  }
}

export function showHeadings() {
  if (!state.settled) return;
  const fields = state.form.sections.flatMap((section) => section.fields);
  for (const [key, box] of boxes) {
    const field = fields.find((each) => each.key === key);
    Object.assign(box, { disabled: !field, title: field?.help ?? "" });
    if (box !== document.activeElement) setText(box, field?.text ?? "");
  }
}
