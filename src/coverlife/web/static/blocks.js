// The server's tables, sentences and notices as elements.

import { fillIfChanged, h } from "./dom.js";
import { explained, unbroken } from "./labels.js";

// Colour is never the only sign.
const SIGNS = { good: "✓", bad: "✕", unsure: "?" };
const SHORT = 26; // characters; such a name keeps to one line, and the headings wrap instead

export const badge = (tone, text) =>
  h("span", { class: `badge ${tone}` }, SIGNS[tone] && h("span", { "aria-hidden": "true" }, `${SIGNS[tone]} `), text);

// A figure cut off at the edge reads as another figure, so a table that is too wide stacks each row instead.
function stackWhenNarrow(frame) {
  let width = 0;
  const observer = new ResizeObserver(() => {
    if (!frame.isConnected) return observer.disconnect();
    if (frame.clientWidth === width) return;
    width = frame.clientWidth;
    requestAnimationFrame(() => {
      frame.classList.remove("stacked");
      frame.classList.toggle("stacked", frame.scrollWidth > frame.clientWidth);
    });
  });
  observer.observe(frame);
}

function table({ title, columns, rows, labels, tones }) {
  const align = (index) => index >= labels && "figure";
  const heading = (name, index) => h("th", { scope: "col", class: align(index) }, explained(name));
  function cell(text, index, tone) {
    const content = SIGNS[tone] ? badge(tone, text) : unbroken(text);
    const look = align(index) || (text.length <= SHORT && "short");
    return h("td", { class: look, "data-label": columns[index] }, content);
  }
  function line(row, number) {
    const cells = row.map((text, index) => cell(text, index, tones[number][index]));
    return h("tr", {}, cells);
  }
  const grid = h("table", {}, h("thead", {}, h("tr", {}, columns.map(heading))), h("tbody", {}, rows.map(line)));
  const frame = h("div", { tabindex: "0", role: "group", "aria-label": title }, grid);
  stackWhenNarrow(frame);
  return h("section", { class: "table" }, title && h("h3", {}, unbroken(title)), frame);
}

export const block = (part) => (part.rows ? table(part) : h("p", { class: `sentence ${part.tone}` }, unbroken(part.text)));

const plainly = ({ text }) => unbroken(text);

/** The notices that could change the decision. `content(notice)` gives one's words as nodes. */
export function checks(notices, content = plainly) {
  function check(notice) {
    const [label, tone] = notice.severity === "grave" ? ["Critical", "bad"] : ["Check", "unsure"];
    return h("p", { class: `notice check ${tone}` }, h("b", {}, label), h("span", {}, content(notice)));
  }
  return notices.filter(({ level }) => level !== "basis").map(check);
}

/** The other notices, as a list, or false if there are none. */
export function notes(notices, content = plainly) {
  const items = notices.filter(({ level }) => level === "basis").map((notice) => h("li", {}, content(notice)));
  return items.length > 0 && h("ul", { class: "notes" }, items);
}

/** For a result with no Basis of its own: the checks, with the notes folded beneath them. */
export function showWarnings(element, { notices = [] } = {}, content = plainly) {
  fillIfChanged(element, notices, () => {
    const [list, open] = [notes(notices, content), Boolean(element.querySelector("details")?.open)];
    return [checks(notices, content), list && h("details", { class: "folded", open }, h("summary", {}, "Notes"), list)];
  });
}
