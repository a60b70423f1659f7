// The menu that a click on the sheet opens: why a cell, row or column is read as it is, and the ways to change that.

import { fill, h } from "./dom.js";
import { lettersOf } from "./sheet-marks.js";

const UNUSED = "unused";
const MOST_NAMED = 3;

const capital = (text) => text[0].toUpperCase() + text.slice(1);
const fateOf = (mark) => (mark.used ? "used" : "left out") + (mark.fate === "doubted" ? ", but in doubt" : "");

/** One line on a place, such as "Row 22 is left out. It is the mean of the rows above." */
export function aboutPlace(marks, { row, column }) {
  const [entry, field] = [marks.entryAt(row, column), marks.fieldAt(row, column)];
  if (entry < 1 || (field && marks.headings.includes(entry))) return field ? aboutField(marks, field) : "";
  if (marks.headings.includes(entry)) return `${capital(marks.entryName(entry))} holds the headings.`;
  if (!marks.isUsed) return `This sheet is not used. ${marks.mark?.reason ?? ""}`;
  const ofEntry = marks.entryMark(entry);
  const own = ofEntry.used && field && marks.ownMark(entry, field);
  if (own) return `Cell ${lettersOf(column)}${row} is ${fateOf(own)}. ${own.reason}`;
  const filled = marks.filledWith(row, column);
  if (filled && ofEntry.fate === "used") return `Cell ${lettersOf(column)}${row} counts as “${filled}”, from the row above.`;
  if (field && ofEntry.fate === "used" && !marks.roleOf(field)) return aboutField(marks, field);
  return `${capital(marks.entryName(entry))} is ${fateOf(ofEntry)}. ${ofEntry.reason}`;
}

function aboutField(marks, field) {
  const name = capital(marks.fieldName(field)) + (field.heading ? `, “${field.heading}”,` : "");
  const also = field.also ? ` It is read for the ${field.also.toLowerCase()}.` : "";
  const role = marks.roleOf(field) && marks.fieldLabel(field);
  if (!role && field.names_elements) return `${name} names the elements. ${field.mark.reason}`;
  const use = role ? `is read as: ${role}` : field.filters ? "filters the rows" : `is not used${also && " here"}`;
  return `${name} ${use}. ${field.mark.reason}${also}`.trim();
}

/** Each group is a title and its items, and each item a label, a change, and whether it is the present state. */
function fieldGroups(marks, roles, field) {
  const column = (more) => ({ subject: "column", column: field.index, ...more });
  const present = marks.roleOf(field);
  function choices(role) {
    const others = marks.columns.filter((other) => other !== field && marks.roleOf(other) === role);
    const change = column({ value: role.name, holds: role.holds });
    if (role === present && !others.length) return [[role.label, { ...change, unit: "" }, true]];
    if (!others.length) return [[role.label, change]];
    const names = others.length > MOST_NAMED ? `${others.length} others` : others.map(marks.fieldName).join(", ");
    return [
      [`${role.label}, instead of ${names}`, change],
      role.several && [`${role.label}, together with ${names}`, { ...change, joins: true }, role === present],
    ].filter(Boolean);
  }
  const unused = marks.isUsed && (present || !field.names_elements) && [["Not used", column({ value: UNUSED }), !present]];
  const units = present ? [...new Set([...present.units, field.unit])].filter(Boolean) : [];
  const unit = (label) => [label, column({ value: present.name, unit: label, joins: true }), label === field.unit];
  const keep = ({ value, label }) => [label, { subject: "filter", value }];
  return [
    ["Read it as", [...roles.flatMap(choices), ...(unused || [])]],
    ["Unit", present?.units?.length ? units.map(unit) : [], "inline"],
    ["Keep only the rows with", marks.isUsed ? field.conditions.map(keep) : [], "inline"],
  ];
}

function entryItems(marks, first, last) {
  const [name, mark] = [marks.entryName(first, last), marks.entryMark(first)];
  const rows = (value) => ({ subject: "rows", first, last, value });
  const isBelowHeadings = marks.isUsed && last > (marks.headings.at(-1) ?? 0);
  const isOpen = first < last || mark.fate === "doubted";
  const headings = { subject: "headings", first, last, value: marks.across ? "across" : "" };
  const isHeadings = first === marks.headings[0] && last === marks.headings.at(-1);
  return [
    isBelowHeadings && (isOpen || mark.used) && [`Leave out ${name}`, rows("left out")],
    isBelowHeadings && (isOpen || !(mark.used || mark.fixed)) && [`Use ${name}`, rows("used")],
    last - first < MOST_NAMED && !isHeadings && [`The headings are in ${name}`, headings],
    isHeadings && ["The table has no headings", { subject: "headings" }],
  ];
}

function cellItems(marks, entry, field, name) {
  const own = marks.ownMark(entry, field);
  const isMeasurement = marks.roleOf(field)?.measured && entry > (marks.headings.at(-1) ?? 0);
  if (!isMeasurement || !marks.entryMark(entry).used || own?.fixed) return [];
  const value = own?.used === false ? "used" : "left out";
  const label = `${value === "used" ? "Use" : "Leave out"} cell ${name}`;
  return [[label, { subject: "cell", column: field.index, first: entry, value }]];
}

/** A table that is read the wrong way round is turned by saying where its headings are. */
function turnItem(marks, field) {
  const [first, way] = [field.index + 1, marks.across ? "down" : "across"];
  const change = { subject: "headings", first, last: first, value: marks.across ? "" : "across" };
  return field === marks.columns[0] && [`The table runs ${way}, with its headings in ${marks.fieldName(field)}`, change];
}

function groupsFor(marks, roles, { row, column, text, from }) {
  const [entry, field] = [marks.entryAt(row, column), marks.fieldAt(row, column)];
  const isKindOpen = roles.some(({ holds }) => holds !== roles[0].holds);
  if (isKindOpen) return field ? fieldGroups(marks, roles, field) : [];
  const start = from ? marks.entryAt(from.row, from.column) : entry;
  if (entry > 0 && start > 0 && start !== entry) {
    return [["", entryItems(marks, Math.min(start, entry), Math.max(start, entry))]];
  }
  if (entry < 1) return field ? [...fieldGroups(marks, roles, field), ["", [turnItem(marks, field)]]] : [];
  const ofEntry = entryItems(marks, entry, entry);
  if (!field) return [["", ofEntry]];
  if (marks.headings.includes(entry)) return fieldGroups(marks, roles, field);
  if (marks.roleOf(field) || marks.entryMark(entry).fate !== "used") {
    return [["", [...(text ? cellItems(marks, entry, field, lettersOf(column) + row) : []), ...ofEntry]]];
  }
  return [fieldGroups(marks, roles, field)[0], ["", ofEntry]];
}

/** `choose(change)` is told of a choice, and `closed()` gives the focus back. */
export function sheetMenu(choose, closed) {
  const element = h("div", { class: "sheet-menu", popover: "auto", role: "menu", onkeydown: press });
  const buttons = () => [...element.querySelectorAll("button")];

  function close() {
    element.hidePopover();
    closed();
  }

  function press(event) {
    const at = buttons().indexOf(document.activeElement);
    const step = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key];
    if (!step && !["Escape", "Tab"].includes(event.key)) return;
    event.preventDefault();
    if (step) buttons().at((at + step) % buttons().length).focus();
    else close();
  }

  function item([label, change, isPresent]) {
    const onclick = () => {
      close();
      choose(change);
    };
    const state = isPresent ? { role: "menuitemradio", "aria-checked": "true" } : { role: "menuitem" };
    return h("button", { ...state, tabindex: "-1", onclick }, label);
  }

  function group([title, items, look]) {
    const given = items.filter(Boolean);
    const attributes = { role: "group", "aria-label": title || false, class: look };
    return given.length > 0 && h("div", attributes, title && h("b", { "aria-hidden": "true" }, title), given.map(item));
  }

  /** Beside the cell, so that the cell and its column stay in view. */
  function placeBeside(cell) {
    const [from, own] = [cell.getBoundingClientRect(), element.getBoundingClientRect()];
    const left = from.right + own.width + 8 < innerWidth ? from.right + 2 : from.left - own.width - 2;
    element.style.left = `${Math.max(4, left)}px`;
    element.style.top = `${Math.max(4, Math.min(from.top, innerHeight - own.height - 8))}px`;
  }

  return {
    element,
    open(marks, roles, place, cell) {
      const about = !place.from && aboutPlace(marks, place);
      fill(element, about && h("p", {}, about), groupsFor(marks, roles, place).map(group));
      if (!buttons().length) return;
      element.setAttribute("aria-label", about || "Rows");
      element.showPopover();
      placeBeside(cell);
      (element.querySelector("[aria-checked]") ?? buttons()[0]).focus({ preventScroll: true });
    },
  };
}
