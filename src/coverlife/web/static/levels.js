// A result in its three levels: the answer with its picture, the checks, and the basis, which is in a drawer.

import { block, checks, notes } from "./blocks.js";
import { chartGrid } from "./charts.js";
import { fill, h } from "./dom.js";
import { proposals } from "./proposals.js";

const NOTHING = { blocks: [], answered: 0, charts: {}, notices: [], proposals: [], clause: [] };

/**
 * A row of handles, each of which opens a panel beneath it. Besides its `title`, an entry has a panel's `element`,
 * `update()` and `rest()`, and `isOffered()`. Only the open one is kept up to date.
 */
export function drawers(entries) {
  let open = null;
  const handles = entries.map((entry) => h("button", { class: "link", onclick: () => toggle(entry) }, entry.title));
  const row = h("div", { class: "handles" }, handles);
  const body = h("div", { class: "drawer" }, entries.map(({ element }) => element));

  function toggle(entry) {
    rest();
    open = entry === open ? null : entry;
    update();
    if (open) body.scrollIntoView({ block: "start" });
  }

  function update() {
    entries.forEach((entry, index) => {
      handles[index].hidden = !entry.isOffered();
      entry.element.hidden = entry !== open || handles[index].hidden;
      handles[index].setAttribute("aria-expanded", entry === open);
    });
    body.hidden = !open || open.element.hidden;
    if (!body.hidden) open.update();
  }

  const rest = () => open?.rest();
  function close() {
    rest();
    [open, body.hidden] = [null, true];
  }
  close();
  return { element: h("div", { class: "drawers" }, row, body), row, handles, isOpen: (entry) => entry === open, update, rest, close };
}

/**
 * `studies` are further drawers. A result that `isInDrawer` shows all its charts, and any other shows only the
 * first, in the room that the screen has left. `onFailure` is an element to show beneath a decision that fails.
 */
export function levels({ studies = [], isInDrawer = false, onFailure } = {}) {
  let view = NOTHING;
  const [decision, rest, checked] = [h("div"), h("div", { class: "outcome" }), h("div")];
  const [figures, offers] = [h("div", { class: "proposals" }), h("div", { class: "proposals" })];
  const picture = chartGrid({ reserved: isInDrawer ? null : () => checked.offsetHeight + handles.row.offsetHeight + 8 });
  const charts = () => Object.entries(view.charts);
  const pictured = () => (isInDrawer ? charts().length : 1);

  /** A drawer that is drawn again only when it is open and the result has changed. */
  function ownDrawer(title, isOffered, draw) {
    const element = h("div", { class: "result" });
    let drawn;
    function update() {
      if (drawn !== view) draw(element);
      drawn = view;
    }
    return { title, element, isOffered, update, rest() {} };
  }

  const otherCharts = chartGrid();
  function drawBasis(element) {
    fill(element, view.blocks.slice(view.answered).map(block), notes(view.notices), otherCharts.element);
    otherCharts.show(Object.fromEntries(charts().slice(pictured())));
  }
  const hasClause = () => view.clause.length > 0;
  // Only a further study comes with its basis. Any other is asked for it when the drawer is opened.
  const hasBasis = () => (isInDrawer ? view.blocks.length > view.answered || notes(view.notices) : view.answered > 0);
  const basis = ownDrawer("Basis", hasBasis, drawBasis);
  const handles = drawers([
    ownDrawer("Clause", hasClause, (element) => fill(element, h("div", { class: "clause" }, view.clause.map(block)))),
    basis,
    ...studies,
  ]);

  // A long answer can push the checks off the screen, so their count stays in view among the handles.
  const showChecks = () => checked.scrollIntoView({ block: "center" });
  const count = h("button", { class: "link count", hidden: true, onclick: showChecks });
  if (!isInDrawer) handles.row.append(count);

  function show(latest, isCurrent) {
    view = { ...NOTHING, ...latest };
    const [first, ...others] = view.blocks.slice(0, view.answered).map(block);
    if (first?.matches(".sentence")) first.classList.add("decision");
    fill(decision, first, first?.matches(".bad") && onFailure);
    fill(rest, others);
    // A specified cover comes straight after the decision. Other values are applied from beneath their table.
    const proposed = latest && proposals(view, isCurrent, () => handles.handles[0].click());
    fill(figures, hasClause() && proposed);
    fill(offers, !hasClause() && proposed);
    fill(checked, checks(view.notices));
    const { length } = checked.children;
    Object.assign(count, { hidden: !length, textContent: length > 1 ? `${length} checks` : "1 check" });
    if (latest) handles.update();
    // Under one name, the picture keeps its view whether or not the basis has come with it.
    const own = charts().slice(0, 1).map(([, chart]) => ["picture", chart]);
    return picture.show(Object.fromEntries(isInDrawer ? charts() : own));
  }

  const element = h("div", { class: "result" }, decision, figures, rest, offers, picture.element, checked);
  return { element, drawers: handles, show, options: () => ({ basis: isInDrawer || handles.isOpen(basis) }) };
}
