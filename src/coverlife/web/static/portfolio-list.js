// One ranking as a table to sort, filter and search. It is drawn a page at a time, so its length costs nothing.

import { badge } from "./blocks.js";
import { fill, h, setOptions, textBox } from "./dom.js";

const PAGE = 100;

/** The server's value "failed" is an error in the row. A member that fails its target has "misses". */
export const hasError = ({ verdict }) => verdict === "failed";

const FILTERS = {
  all: ["All members", () => true],
  over: ["Over the target today", (place) => place.is_over_target],
  misses: ["Members that fail", ({ verdict }) => verdict === "misses"],
  meets: ["Members that pass", ({ verdict }) => verdict === "meets"],
  unjudged: ["Not judged", ({ verdict }) => verdict === "not judged"],
  grave: ["With critical warnings", (place) => !hasError(place) && place.remarks.length > 0],
  errors: ["Not calculated", hasError],
};
const collator = new Intl.Collator("en", { numeric: true });
const number = (count) => count.toLocaleString("en");

export const firstLook = () => ({ ranking: 0, filter: "all", search: "", column: 0, descending: false, page: 0 });

/** Numbers, then words. An empty cell comes last whichever way it is sorted. */
function compare(one, other, sign) {
  const [kind, otherKind] = [one, other].map(({ text, order }) => [order !== null, text !== "", true].indexOf(true));
  if (kind !== otherKind) return kind - otherKind;
  return sign * (kind ? collator.compare(one.text, other.text) : one.order - other.order);
}

/** `look` is changed in place, so that it is the same on coming back. `open(member)` makes a project of one. */
export function rankingList(view, look, open) {
  const [rank, ...figures] = view.headings;
  const headings = [rank, "Member", "Verdict", ...figures, ...view.carried];
  const firstCarried = headings.length - view.carried.length;
  const isFigure = (at) => at === 0 || (at > 2 && at < firstCarried);
  const [head, body, range] = [h("tr"), h("tbody"), h("span", { role: "status" })];
  const filter = h("select", { "aria-label": "Show", onchange: () => set({ filter: filter.value }) });
  const search = textBox({ "aria-label": "Find", placeholder: "Find", oninput: () => set({ search: search.value }) });
  const turner = (step, label, sign) => h("button", { "aria-label": label, onclick: () => turn(step) }, sign);
  const [previous, next] = [turner(-1, "Previous page", "‹"), turner(1, "Next page", "›")];
  const table = h("table", {}, h("thead", {}, head), body);
  const frame = h("div", { class: "frame", tabindex: "0", role: "group", "aria-label": "Ranking" }, table);
  let pages = 1;

  function set(changes) {
    Object.assign(look, { page: 0 }, changes);
    draw();
    frame.scrollTop = 0;
  }

  function turn(step) {
    const page = look.page + step;
    if (page >= 0 && page < pages) set({ page });
  }

  function cellsOf({ member, label, figures: [first, ...rest] }) {
    const { id, cells } = view.members[member];
    return [first, { text: id, order: null }, { text: label, order: null }, ...rest, ...cells];
  }

  function heading(text, at) {
    const isSorted = at === look.column;
    const direction = look.descending ? "descending" : "ascending";
    const onclick = () => set({ column: at, descending: isSorted && !look.descending });
    const attributes = { scope: "col", class: isFigure(at) && "figure", "aria-sort": isSorted && direction };
    return h("th", attributes, h("button", { class: "link", "data-focus": `sort ${at}`, onclick }, text));
  }

  function rowsOf({ place, cells }) {
    const { member, label, tone, remarks } = place;
    const { id, row } = view.members[member];
    const texts = remarks.map((at) => view.remarks[at]);
    const cell = ({ text }, at) =>
      h("td", { class: isFigure(at) && "figure" }, at < firstCarried ? text : h("div", { class: "carried" }, text));
    const [first, , , ...rest] = cells.map(cell);
    const paragraphs = () => texts.map((text) => h("p", {}, text));
    const wide = (colspan, ...content) => h("td", { colspan, class: "told" }, content);
    if (hasError(place)) {
      const name = h("th", { scope: "row" }, id || "No name");
      const cause = wide(rest.length, h("div", {}, paragraphs(), h("small", {}, row)));
      return h("tr", { class: "with-error" }, first, name, h("td", {}, badge(tone, label)), cause);
    }
    const name = h("button", { class: "link", "data-member": member, onclick: () => open(member) }, id);
    const grave =
      texts.length > 0 && h("span", { class: "badge unsure", title: texts.join("\n") }, `${texts.length} critical`);
    const verdicts = h("td", {}, tone === "quiet" ? label : badge(tone, label), " ", grave);
    const line = h("tr", { class: "ranked" }, first, h("th", { scope: "row" }, name), verdicts, rest);
    line.onclick = ({ target }) => target === name || getSelection().toString() || open(member);
    if (look.filter !== "grave") return line;
    return [line, h("tr", { class: "continued" }, h("td"), wide(headings.length - 1, h("div", {}, paragraphs())))];
  }

  function draw() {
    const { places } = view.rankings[look.ranking];
    const counts = Object.entries(FILTERS).map(([name, [label, test]]) => [name, label, places.filter(test).length]);
    const offered = counts.filter(([name, , count]) => count || name === look.filter);
    const options = offered.map(([name, label, count]) => [name, `${label} (${number(count)})`]);
    setOptions(filter, options, look.filter);
    search.value = look.search;
    const wanted = look.search.trim().toLowerCase();
    const isFound = ({ cells }) =>
      [cells[1], ...cells.slice(firstCarried)].some(({ text }) => text.toLowerCase().includes(wanted));
    const rows = places
      .filter(FILTERS[look.filter][1])
      .map((place) => ({ place, cells: cellsOf(place) }))
      .filter(isFound)
      .sort((one, other) => compare(one.cells[look.column], other.cells[look.column], look.descending ? -1 : 1));
    pages = Math.ceil(rows.length / PAGE);
    const start = look.page * PAGE;
    const shown = rows.slice(start, start + PAGE);
    fill(head, headings.map(heading));
    fill(body, shown.map(rowsOf));
    const span = `${number(start + 1)}–${number(start + shown.length)} of ${number(rows.length)}`;
    range.textContent = rows.length ? span : "None";
    // Not `disabled`, which would drop the focus at the last page.
    previous.setAttribute("aria-disabled", look.page === 0);
    next.setAttribute("aria-disabled", look.page >= pages - 1);
    previous.hidden = next.hidden = pages < 2;
  }

  const controls = h("div", { class: "group controls-of-list" }, filter, search, range, previous, next);
  draw();
  return { element: h("section", { class: "list" }, controls, frame), set };
}
