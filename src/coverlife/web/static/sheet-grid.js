// The cells of one sheet, under their column letters and beside their row numbers. Only those in view are drawn,
// so a sheet of any length costs the same. Line -1 holds the letters, and column -1 the numbers.

import { fill, h } from "./dom.js";
import { lettersOf } from "./sheet-marks.js";

const ROW_HEIGHT = 24; // as in sheet.css
const CHARACTER = 7.2;
const [NARROWEST, WIDEST] = [64, 230];
const ROWS_MEASURED = 200;
const LONGEST_GAP = 3; // of empty rows that are drawn
const SPARE_ROWS = 8;
const MOST_ROWS_IN_VIEW = 40;

const widthFor = (length) => Math.min(Math.max(length * CHARACTER + 22, NARROWEST), WIDEST);
const isTitle = (cells) => cells.filter(Boolean).length === 1;
const isFigure = (text) => /^[-−<>≤≥]? ?[\d.,]+(e[-+]?\d+)?$/i.test(text);

function sized(element, property, pixels) {
  element.style[property] = `${pixels}px`;
  return element;
}

function linesOf({ numbers, rows }) {
  const lines = [];
  numbers.forEach((number, at) => {
    const next = (lines.at(-1)?.number ?? 0) + 1;
    for (let empty = next; empty < number && number - next <= LONGEST_GAP; empty++) {
      lines.push({ number: empty, cells: [] });
    }
    lines.push({ number, cells: rows[at] });
  });
  return lines;
}

/** `open(place, element)` is called for a click or Enter, and `moved(place)` when the cursor or the pointer moves. */
export function sheetGrid(open, moved) {
  const table = h("table", { role: "grid", tabindex: "0", "aria-label": "The sheet", onkeydown: press });
  const element = h("div", { class: "sheet-grid", onscroll: () => requestAnimationFrame(draw) }, table);
  let [source, marks, lines, widths, edges, margin] = [null, null, [], [], [0], 0];
  let [cursor, anchor] = [{ line: -1, column: 0 }, null];
  let drawn = "";

  table.addEventListener("click", (event) => {
    const place = pointedAt(event);
    if (!place) return;
    moveTo(place, event.shiftKey);
    openCursor();
  });
  table.addEventListener("mouseover", (event) => pointedAt(event) && moved(placeOf(pointedAt(event))));
  table.addEventListener("mouseleave", () => moved(null));
  table.addEventListener("focus", () => moved(placeOf(cursor)));
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(element);

  function pointedAt({ target }) {
    const { line, column } = target.closest("[data-line]")?.dataset ?? {};
    return line && { line: Number(line), column: Number(column) };
  }

  /** `row` is 0 among the letters. `from` is where a range began. */
  function placeOf({ line, column }, from) {
    return { row: lines[line]?.number ?? 0, column, text: lines[line]?.cells[column] ?? "", from };
  }

  function openCursor() {
    open(placeOf(cursor, anchor && placeOf(anchor)), table.querySelector("#sheet-cursor"));
  }

  function moveTo({ line, column }, isRange) {
    anchor = isRange ? (anchor ?? cursor) : null;
    const within = (at, count) => Math.max(-1, Math.min(at, count - 1));
    cursor = { line: within(line, lines.length), column: within(column, widths.length) };
    if (cursor.line < 0 && cursor.column < 0) cursor.column = 0;
    const room = element.clientHeight - table.tHead.offsetHeight;
    const [top, left] = [cursor.line * ROW_HEIGHT, edges[cursor.column]];
    if (top >= 0) element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + ROW_HEIGHT - room));
    if (left >= 0) {
      const least = left + widths[cursor.column] + margin - element.clientWidth;
      element.scrollLeft = Math.min(left, Math.max(element.scrollLeft, least));
    }
    drawn = "";
    draw();
    moved(placeOf(cursor));
  }

  function press(event) {
    const { line, column } = cursor;
    const page = Math.floor(element.clientHeight / ROW_HEIGHT) - 2;
    const far = event.ctrlKey || event.metaKey;
    const next = {
      ArrowUp: [far ? -1 : line - 1, column],
      ArrowDown: [far ? Infinity : line + 1, column],
      ArrowLeft: [line, far ? -1 : column - 1],
      ArrowRight: [line, far ? Infinity : column + 1],
      PageUp: [line - page, column],
      PageDown: [line + page, column],
      Home: [far ? -1 : line, 0],
      End: [far ? Infinity : line, Infinity],
    }[event.key];
    if (!next && !["Enter", " ", "ContextMenu"].includes(event.key)) return;
    event.preventDefault();
    if (next) return moveTo({ line: next[0], column: next[1] }, event.shiftKey);
    moveTo(cursor, Boolean(anchor));
    openCursor();
  }

  function measure() {
    const count = lines.reduce((most, { cells }) => Math.max(most, cells.length), 1);
    const sample = lines.slice(0, ROWS_MEASURED).filter(({ cells }) => count === 1 || !isTitle(cells));
    const labelLength = (row, column) => marks.fieldLabel(marks.fieldAt(row, column)).length;
    widths = Array.from({ length: count }, (_, column) => {
      const lengths = sample.map(({ cells }) => cells[column]?.length ?? 0);
      const ofRole = marks.across ? 0 : (labelLength(0, column) + 1) * CHARACTER + 22; // which is never cut
      return Math.max(widthFor(Math.max(0, ...lengths)), ofRole);
    });
    edges = [0];
    for (const width of widths) edges.push(edges.at(-1) + width);
    const labels = marks.across ? sample.map(({ number }) => labelLength(number, 0) + 3) : [];
    margin = Math.max(44, (String(lines.at(-1)?.number).length + Math.max(0, ...labels)) * CHARACTER + 22);
  }

  function isInRange(line, column) {
    const [at, axis] = marks.across ? [column, "column"] : [line, "line"];
    return Boolean(anchor) && at >= 0 && (at - anchor[axis]) * (at - cursor[axis]) <= 0;
  }

  function cellAt(tag, line, column, attributes, ...children) {
    const isCursor = line === cursor.line && column === cursor.column;
    const common = { id: isCursor && "sheet-cursor", "data-line": line, "data-column": column };
    const selected = { "aria-selected": isInRange(line, column) && "true", "aria-colindex": column + 2 };
    return h(tag, { ...common, ...selected, ...attributes }, children);
  }

  /** A column's letter or a row's number, with the role or the fate that it has. */
  function header(line, column, name) {
    const [row, scope] = line < 0 ? [0, "col"] : [lines[line].number, "row"];
    if (line < 0 === marks.across) {
      const { fate } = marks.isUsed ? marks.entryMark(marks.entryAt(row, column)) : {};
      const sign = { doubted: "?", "left out": "✕" }[fate];
      const isTitleRow = marks.entryAt(row, column) < (marks.headings[0] ?? 0);
      const mark = sign && !isTitleRow && lines[line]?.cells.length !== 0 && h("i", { "aria-label": fate }, sign);
      return cellAt("th", line, column, { scope, class: fate === "doubted" && "doubted" }, mark, name);
    }
    const field = marks.fieldAt(row, column);
    const label = field && h("span", { class: `role ${marks.fieldLook(field)}` }, marks.fieldLabel(field));
    return cellAt("th", line, column, { scope }, name, label);
  }

  function rowAt(line, columns) {
    const { number, cells } = lines[line];
    const spills = widths.length > 1 && isTitle(cells) && !cells.some(isFigure);
    const cell = (column) => {
      const filled = cells.length > 0 && marks.filledWith(number, column);
      const text = filled || (cells[column] ?? "");
      const { look, isStruck } = cells.length ? marks.cell(number, column) : {};
      const classes = [(text || look === "headings") && look, isStruck && "struck", isFigure(text) && "figure"];
      const names = [...classes, filled && "filled", spills && "spills"];
      return cellAt("td", line, column, { class: names.filter(Boolean).join(" ") }, text);
    };
    return h("tr", { "aria-rowindex": line + 2 }, header(line, -1, number), gap(), columns.map(cell), gap());
  }

  const gap = () => h("td", { class: "gap", "aria-hidden": "true" });
  const spacer = (count) => count > 0 && sized(h("tr", { "aria-hidden": "true" }, gap()), "height", count * ROW_HEIGHT);
  const range = (first, end) => Array.from({ length: end - first }, (_, at) => first + at);

  function draw() {
    if (!marks) return;
    const first = Math.max(0, Math.min(Math.floor(element.scrollTop / ROW_HEIGHT), lines.length) - SPARE_ROWS);
    const end = Math.min(lines.length, first + MOST_ROWS_IN_VIEW);
    const left = Math.max(0, edges.findIndex((edge) => edge > element.scrollLeft) - 2);
    const beyond = edges.findIndex((edge) => edge > element.scrollLeft + innerWidth);
    const right = beyond < 0 ? widths.length : beyond;
    const view = [first, end, left, right].join();
    if (view === drawn) return;
    drawn = view;
    const columns = range(left, right);
    const sizes = [margin, edges[left], ...widths.slice(left, right), edges.at(-1) - edges[right]];
    const letters = columns.map((column) => header(-1, column, lettersOf(column)));
    sized(table, "width", margin + edges.at(-1));
    fill(
      table,
      h(
        "colgroup",
        {},
        sizes.map((width) => sized(h("col"), "width", width)),
      ),
      h("thead", {}, h("tr", { "aria-rowindex": 1 }, h("td", { class: "corner" }), gap(), letters, gap())),
      h(
        "tbody",
        {},
        spacer(first),
        range(first, end).map((line) => rowAt(line, columns)),
        spacer(lines.length - end),
      ),
    );
    table.setAttribute("aria-activedescendant", table.querySelector("#sheet-cursor")?.id ?? "");
  }

  return {
    element,
    focus: () => table.focus({ preventScroll: true }),
    /** `cells` are the server's for one sheet, and `latest` comes from `sheetMarks`. */
    show(cells, latest) {
      if (cells !== source) {
        [source, lines, cursor] = [cells, linesOf(cells), { line: -1, column: 0 }];
        element.scrollTo(0, 0);
      }
      [marks, anchor, drawn] = [latest, null, ""];
      measure();
      table.setAttribute("aria-rowcount", lines.length + 1);
      table.setAttribute("aria-colcount", widths.length + 1);
      draw();
    },
    /** Move the cursor to a place. With `opens`, its menu is shown too. */
    goTo(row, column, opens) {
      moveTo({ line: lines.findIndex(({ number }) => number === row), column });
      table.focus({ preventScroll: true });
      if (opens) openCursor();
    },
    cursor: () => placeOf(cursor),
  };
}
