// A register's columns and its doubtful rows, each with lists that say what it is read as.

import { arrange, fillIfChanged, h, setOptions } from "./dom.js";
import { dropDown } from "./drop-down.js";
import { prettyUnit } from "./notation.js";
import { counted } from "./portfolio-runs.js";
import { inputOptions, shownWord } from "./portfolio-words.js";

const LOOKUP = "lookup";
const ROLES = [
  { key: "none", label: "Not an input" },
  { key: "id", label: "Member's name" },
  { key: "built", label: "Year built" },
  { key: "rebuilt", label: "Year rebuilt" },
  { key: "inspected", label: "Year inspected" },
];
const WORDS_ROLE = { key: LOOKUP, label: "Words or ratings with meanings" };
const FEW_WORDS = 12; // a column with no more than these is shown by its words, and not by its first cells
const WORDS_NAMED = 3;
const MANY_COLUMNS = 20; // with more, those that are not used are folded away

/** "member.cover [mm]" as its key and unit. */
const partsOf = (choice) => choice.match(/^(\S+)(?: \[(.*)\])?$/).slice(1);

const withCount = ({ word, members }) => `${shownWord(word)} (${members.toLocaleString("en")})`;

function meanings({ words }) {
  const line = (word) => [
    h("dt", {}, withCount(word)),
    h("dd", { class: word.meaning === null && "fault" }, word.meaning ?? "It has no meaning yet."),
  ];
  return h("dl", {}, words.map(line));
}

function columnRow({ letters, heading }, { choose, explain }) {
  const called = heading || `Column ${letters}`;
  const [cells, remarks] = [
    h("td", { class: "cells" }),
    h("div", { class: "remarks", id: `column-${letters}-remarks` }),
  ];
  const common = { "aria-describedby": remarks.id };
  const list = dropDown({ ...common, "aria-label": `${called}: read as`, onchange: () => choose(column, input.value) });
  const input = list.select;
  const unit = h("select", { ...common, "aria-label": `${called}: unit`, onchange: chooseUnit });
  const words = h("button", { ...common, "aria-label": `${called}: meanings`, onclick: () => explain(column) });
  let column, likely;

  function chooseUnit() {
    choose(column, unit.value ? `${input.value} [${unit.value}]` : input.value);
  }

  function showUnit(targets, asksUnit) {
    const offered = targets.find(({ key }) => key === input.value)?.units ?? [];
    const units = [...new Set([column.unit, ...offered])].filter(Boolean);
    const pairs = units.map((label) => [label, label === "-" ? "fraction" : prettyUnit(label)]);
    setOptions(unit, [["", asksUnit || column.faults.length ? "Choose…" : "as in the cells"], ...pairs], column.unit);
    unit.hidden = !units.length;
    unit.setAttribute("aria-invalid", !unit.hidden && (asksUnit || column.faults.length > 0));
  }

  function update(latest, { targets, wants }) {
    column = latest;
    likely ??= column.candidates.map((candidate) => partsOf(candidate)[0]);
    const isLookup = column.key === LOOKUP;
    const roles = isLookup ? [WORDS_ROLE, ...ROLES] : ROLES;
    fillIfChanged(input, [targets, roles], () => [
      h("option", { value: "", disabled: true }, "Choose…"),
      inputOptions([...roles, ...targets], [...new Set([...likely, ...roles.map(({ key }) => key)])]),
    ]);
    // Where the likely choices differ only in their unit, that is all that is asked.
    const keys = new Set(column.candidates.map((candidate) => partsOf(candidate)[0]));
    const asksUnit = Boolean(column.question) && keys.size === 1 && column.candidates.length > 1;
    list.choose(asksUnit ? [...keys][0] : column.question ? "" : column.key);
    showUnit(targets, asksUnit);
    input.setAttribute("aria-invalid", !input.value || (column.faults.length > 0 && unit.hidden));
    element.classList.toggle("unused", input.value === "none");

    const mayRepeat = column.key !== "none" || column.question || column.words.some((one) => one.word && one.members > 1);
    const isFew = mayRepeat && column.words.length > 0 && column.words.length <= FEW_WORDS;
    const unknown = wants.filter((want) => want.column === letters);
    const lacksMeanings = unknown.length > 0 || column.needs_lookup;
    const isNameOrYear = column.key !== "none" && ROLES.some(({ key }) => key === column.key);
    const mayBeWords = !isNameOrYear && !column.unit && (isFew || column.key !== "none");
    words.hidden = !column.words.length || !(lacksMeanings || mayBeWords);
    words.textContent = isLookup && !lacksMeanings ? "Change the meanings" : "Say what the words mean";
    words.className = lacksMeanings ? "primary" : "link";
    words.setAttribute("aria-invalid", lacksMeanings);
    const shown = isFew && !words.hidden ? column.words.map(withCount) : column.cells;
    cells.textContent = isLookup && isFew ? "" : shown.join(" · ");

    const faults = column.question ? [column.question] : [...column.faults];
    if (unknown.length && !(isLookup && isFew)) faults.push(...unknown.slice(0, WORDS_NAMED).map(({ text }) => text));
    const isFilledIn = column.empty > 0 && !["none", "id", "rebuilt", "inspected", LOOKUP].includes(column.key);
    fillIfChanged(remarks, [faults, column], () => [
      faults.map((text) => h("p", { class: "fault" }, text)),
      column.doubt && h("p", { class: "doubt" }, column.doubt),
      isLookup && isFew && meanings(column),
      isFilledIn && h("p", {}, `The base project's value is used for ${counted(column.empty, "empty cell")}.`),
    ]);
  }

  const element = h(
    "tr",
    {},
    h("td", {}, letters),
    h("th", { scope: "row" }, heading),
    cells,
    h("td", {}, h("div", { class: "group" }, list.element, unit, words), remarks),
  );
  return { element, update };
}

/**
 * `choose(column, key)` is told of each choice, and `explain(column)` that its words are to be given meanings.
 * The rows stay in place, or a list would close as it is used.
 */
export function columnMatcher(actions) {
  const body = h("tbody");
  const headings = ["Column", "Heading", "Cells", "Read as"].map((text) => h("th", { scope: "col" }, text));
  const more = h("button", { class: "link", onclick: unfold });
  const element = h("div", {}, h("table", { class: "matching" }, h("thead", {}, h("tr", {}, headings)), body), more);
  let [rows, view, isUnfolded] = [new Map(), {}, false];

  function unfold() {
    isUnfolded = true;
    update(view);
  }

  function update(latest) {
    view = latest;
    const { columns = [] } = view;
    const idOf = (column) => JSON.stringify([column.letters, column.name, column.heading, column.cells]);
    const mayBeInput = ({ question, doubt, candidates }) => question || doubt || candidates.some((key) => key !== "id");
    const matters = (column) => column.key !== "none" || mayBeInput(column) || rows.has(idOf(column));
    const shown = isUnfolded || columns.length <= MANY_COLUMNS ? columns : columns.filter(matters);
    rows = new Map(shown.map((column) => [idOf(column), rows.get(idOf(column)) ?? columnRow(column, actions)]));
    for (const column of shown) rows.get(idOf(column)).update(column, view);
    arrange(
      body,
      [...rows.values()].map((row) => row.element),
    );
    more.textContent = `Show the ${counted(columns.length - shown.length, "column")} not in use`;
    more.hidden = shown.length === columns.length;
    element.hidden = !columns.length;
  }

  return { element, update };
}

/** The rows that may or may not be members. `choose(statement, opposite)` is told of each change. */
export function rowChecker(choose) {
  const body = h("tbody");
  const headings = ["Rows to check", "Cells", "Read as"].map((text) => h("th", { scope: "col" }, text));
  const element = h("table", { class: "matching rows" }, h("thead", {}, h("tr", {}, headings)), body);

  function line({ address, text, is_used: isUsed, reason, statements: [leaveOut, use] }) {
    const onchange = () => (list.value === "used" ? choose(use, leaveOut) : choose(leaveOut, use));
    const list = h("select", { "aria-label": `${address}: read as`, "data-focus": address, onchange });
    const choices = { used: "A member", "left out": "Left out" };
    setOptions(list, Object.entries(choices), isUsed ? "used" : "left out");
    const remark = reason && h("div", { class: "remarks" }, h("p", { class: "doubt" }, reason));
    return h(
      "tr",
      {},
      h("th", { scope: "row" }, address),
      h("td", { class: "cells" }, text),
      h("td", {}, list, remark),
    );
  }

  function update({ rows = [] }) {
    fillIfChanged(body, rows, () => rows.map(line));
    element.hidden = !rows.length;
  }

  return { element, update };
}
