// What a study proposes for each alternative: a clause to copy, and values to apply.

import { byId, h } from "./dom.js";
import { dismiss, notify } from "./notices.js";
import { apply, state, subscribe, undo } from "./state.js";

const COPIED_MS = 2000;
const MOST_FIGURES = 3; // more zones are read from the schedule
let undoable; // the step of the history that the notice's Undo would take back

/** Make an offer's edits as one step, and say what they changed. */
export function take({ edits, reason }, alternative = state.alternative) {
  apply(edits, { alternative });
  undoable = state.past.at(-1);
  dismiss("project");
  notify("applied", reason, { action: { label: "Undo", run: undo } });
}

subscribe(() => state.past.at(-1) === undoable || dismiss("applied"));

function copyButton(label, name, text) {
  async function copy({ target }) {
    try {
      await navigator.clipboard.writeText(text);
      target.textContent = "Copied";
    } catch {
      notify("failure", "The browser did not allow copying. Select the text under Clause, below.", { tone: "bad" });
    }
    setTimeout(() => (target.textContent = label), COPIED_MS);
  }
  return h("button", { class: "copy primary", "aria-live": "polite", "data-focus": `copy ${name}`, onclick: copy }, label);
}

/** A result that is behind the inputs proposes nothing: its values and places may be another project's. */
function offerButton(offer, isCurrent, attributes) {
  function onclick() {
    if (!isCurrent()) return;
    take(offer);
    byId(`tab-${state.tab}`).focus(); // the button is about to go
  }
  return h("button", { ...attributes, title: offer.reason, onclick }, offer.action);
}

/** What to press for one alternative. A specified cover stands beside its buttons as a figure. */
function proposal({ name, tone, text, cover, standing, offers }, isCurrent, isCopiedAlone) {
  const isNamed = state.form.cases.length > 1;
  const copy = cover && isCopiedAlone && copyButton("Copy the clause", name, text);
  const buttons = offers.map((offer, at) => offerButton(offer, isCurrent, { "data-focus": name + at }));
  return h(
    "section",
    { class: `proposal ${text ? tone : "bare"}`, "aria-label": isNamed && name },
    isNamed && h("h3", {}, name),
    text && h("p", { class: "cover" }, cover ? [h("b", {}, cover), " nominal cover"] : text),
    h("div", { class: "actions" }, copy, buttons, standing && h("span", {}, standing)),
  );
}

/** A table is copied with tabs, so that a word processor or a spreadsheet can make a table of it again. */
const asText = ({ text, title, columns, rows }) =>
  text ?? [title, ...[columns, ...rows].map((row) => row.join("\t")), ""].join("\n");

export function proposals(view, isCurrent, showClause) {
  const list = view.proposals.filter((entry) => entry.is_recommended);
  const own = list.flatMap(({ offers }) => offers.slice(0, 1));
  const all = {
    action: "Apply all",
    reason: own.map(({ reason }) => reason).join(" "),
    edits: own.flatMap(({ edits }) => edits),
  };
  const areApart = new Set(own.map(({ edits }) => edits[0].alternative)).size === own.length;
  const hasSchedule = view.clause.some(({ rows }) => rows);
  const forAll = [
    hasSchedule && copyButton("Copy the schedule and clause", "", view.clause.map(asText).join("\n")),
    hasSchedule && h("button", { onclick: showClause }, "Read the clause"),
    list.length > 1 && own.length > 0 && areApart && offerButton(all, isCurrent),
  ];
  return [
    !(hasSchedule && areApart && list.length > MOST_FIGURES) && list.map((entry) => proposal(entry, isCurrent, !hasSchedule)),
    forAll.some(Boolean) && h("div", { class: "proposal bare" }, forAll),
  ];
}
