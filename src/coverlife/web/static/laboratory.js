// A laboratory's table: drop or paste it, check its reading on the sheet, see the fits, and use it in the project.

import { call } from "./api.js";
import { block, showWarnings } from "./blocks.js";
import { chartGrid } from "./charts.js";
import { coreTicks } from "./core-ticks.js";
import { chooseFiles, fill, fillIfChanged, h } from "./dom.js";
import { labelOf, unbroken } from "./labels.js";
import { attempt, notify } from "./notices.js";
import { readingOptions } from "./reading-options.js";
import { requester } from "./requests.js";
import { sheetView } from "./sheet.js";
import { apply, caughtUp, payload, state, store } from "./state.js";
import { tableData } from "./storage.js";
import { refusal, statusLine } from "./study-panel.js";
import { TABLES, blankLink, openedTable, showSheet } from "./tables.js";
import { earlierMeasurements } from "./unused-measurements.js";

const measurements = () => state.form?.measurements ?? [];

function pastedName() {
  let number = 1;
  while (`pasted-${number}.txt` in state.project.files) number += 1;
  return `pasted-${number}.txt`;
}

/** What every request about the table on show begins with. */
function request() {
  const { name, table, holds, entry, options, where } = state.laboratory;
  const { text, files } = payload();
  const named = Object.entries(files).filter(([other]) => state.form.tables.includes(other));
  const project = { text, files: { ...Object.fromEntries(named), [name]: tableData(table) } };
  return { project, alternative: state.alternative, name, holds, entry, options, where, units: state.units };
}

/** Where a table is dropped, chosen or pasted. `load(files)` takes it. */
function dropZone(load, ...controls) {
  const paste = h("textarea", {
    rows: "1",
    "aria-label": "Paste a table",
    placeholder: "or paste cells here",
    oninput: (event) => event.inputType?.startsWith("insertFrom") && takePaste(),
    onchange: takePaste,
  });
  const chooser = h("button", { onclick: () => chooseFiles(load, true) }, "Choose a file");
  const [fromProject, blanks] = [h("div", { class: "group own-tables" }), h("p", { class: "blanks" })];
  const element = h(
    "div",
    { class: "drop-zone" },
    h("h3", {}, "Drop a laboratory table here"),
    h("p", {}, "It may hold chloride profiles, covers, diffusion tests or carbonation depths, as CSV, XLSX, XLS or ODS."),
    h("div", { class: "group" }, controls, chooser, paste),
    fromProject,
    blanks,
  );

  function takePaste() {
    const text = paste.value;
    paste.value = "";
    if (text.trim()) load([new File([text], pastedName())]);
  }

  function update() {
    const tables = measurements().filter(({ text }) => tableData(state.project.files[text]));
    const button = (table) => h("button", { onclick: () => showSheet(table) }, `${table.label}: ${table.text}`);
    fillIfChanged(fromProject, tables, () => tables.length > 0 && ["In the project:", tables.map(button)]);
    fillIfChanged(blanks, Object.keys(TABLES).map(labelOf), () => [
      "No table yet? Send the laboratory a blank workbook:",
      Object.entries(TABLES).map(([key, kind]) => blankLink(kind, labelOf(key))),
    ]);
  }

  return { element, update, focus: () => chooser.focus() };
}

/** `done()` shows the project's results. */
export function laboratoryPanel(done) {
  const [charts, sheet, ticks] = [chartGrid(), sheetView(change), coreTicks((exclude) => set({ exclude }))];
  const options = readingOptions({ set, change, hold: (holds) => revise({ holds }), afresh });
  const [refused, questions, warnings, blocks] = [h("div"), h("div"), h("div"), h("div")];
  const [offer, besides, current] = [h("div", { class: "offer" }), h("div", { class: "besides" }), h("b")];
  const status = statusLine(() => element);
  const readings = requester("sheet/reading", receive, update);
  const books = requester("sheet/cells", receiveCells, update);
  const back = h("button", { class: "link", "data-focus": "undo", onclick: undoChange }, "Undo the last change");
  const next = h("button", { onclick: () => load(following(), waiting.used) }, "Skip");
  const close = h("button", { class: "quiet", "aria-label": "Close the table", onclick: () => showTable(null) }, "×");
  const zone = dropZone(load, h("span", { class: "current" }, current, close, back), next);
  const table = h(
    "div",
    { class: "open-table" },
    h("div", { class: "table-controls" }, options.usual, offer),
    besides,
    refused,
    questions,
    warnings,
    options.filters,
    sheet.element,
    options.more,
    h("div", { class: "result" }, h("div", { class: "fits" }, ticks.element, charts.element), blocks),
  );
  const element = h("div", { class: "laboratory" }, zone.element, status.element, table);
  let [view, cells, shownTable, isRefused] = [null, null, null, false];
  let [earlier, declined, changing] = [[], new Set(), Promise.resolve()];
  let waiting = { files: [], used: [] };

  const following = () => (waiting.projectId === state.project.id ? waiting.files : []);
  const key = () => JSON.stringify([state.laboratory, state.units, state.alternative, state.project.text]);
  const holding = () => state.laboratory.holds || view?.holds || "";
  const given = () => state.laboratory.options[holding()] ?? (view?.holds === holding() ? view.options : {});

  function showTable(laboratory) {
    state.laboratory = laboratory;
    store();
    update();
  }

  function revise(changes) {
    earlier.push(state.laboratory);
    showTable({ ...state.laboratory, ...changes });
  }

  function undoChange() {
    showTable(earlier.pop());
  }

  function replaceOptions(holds, latest, more) {
    revise({ holds, options: { ...state.laboratory.options, [holds]: latest }, ...more });
  }

  function set(added) {
    const entries = Object.entries({ ...given(), ...added }).filter(([, text]) => text);
    replaceOptions(holding(), Object.fromEntries(entries));
  }

  /** Forgets all that was stated, also by the project, except the age. */
  function afresh() {
    replaceOptions(holding(), given().age ? { age: given().age } : {});
  }

  /** One at a time, since each builds on the last. */
  function change({ holds = holding(), ...what }) {
    const { table: changed } = state.laboratory;
    const send = async () => {
      if (state.laboratory?.table !== changed) return;
      element.setAttribute("aria-busy", "true");
      const reply = await call("sheet/change", { ...request(), holds, change: what });
      const filter = what.subject === "filter" && { where: reply.where };
      if (state.laboratory?.table === changed) replaceOptions(holds, reply.options, filter);
    };
    changing = changing.then(() => attempt("That change was not made.", send));
    changing.finally(() => element.removeAttribute("aria-busy"));
  }

  /** Several files are taken in turn. */
  function load([file, ...rest], used = []) {
    waiting = { files: rest, used, projectId: state.project.id };
    return attempt("The table was not read.", async () => showTable(await openedTable(file)));
  }

  async function use(replaces) {
    await changing;
    const { name, table: used } = state.laboratory;
    const also = view.besides.filter(({ holds, is_ready: isReady }) => isReady && !declined.has(holds));
    const kinds = [view.holds, ...also.map(({ holds }) => holds)];
    const [before, isExample] = [measurements(), state.form.example];
    const reply = await call("sheet/use", { ...request(), holds: kinds[0], besides: kinds.slice(1), replaces });
    apply(reply.edits, { files: { [name]: used } });
    await caughtUp();
    const items = isExample ? earlierMeasurements(before, kinds, [name, ...waiting.used]) : [];
    if (!items.length) notify("project", reply.text);
    else notify("project", `${reply.text} These may be the example's, and still count:`, { tone: "unsure", items });
    if (following().length) return load(following(), [...waiting.used, name]).then(zone.focus);
    earlier = [];
    showTable({ name, table: used, holds: kinds[0], entry: state.laboratory.entry, options: {} });
    done();
  }

  function useButton({ label, replaces }, index) {
    const onclick = () => attempt("The table was not put to use.", () => use(replaces));
    return h("button", { class: index === 0 && "primary", "data-focus": label, onclick }, label);
  }

  function beside({ holds, label, summary, is_ready: isReady }) {
    const onchange = ({ target }) => (target.checked ? declined.delete(holds) : declined.add(holds));
    const box = h("input", { type: "checkbox", checked: !declined.has(holds), "data-focus": holds, onchange });
    const text = `Use its ${label.toLowerCase()} too: ${summary}.`;
    return h(
      "p",
      {},
      isReady ? h("label", { class: "tick" }, box, text) : `Its ${label.toLowerCase()} cannot be used yet, since ${summary}.`,
      h("button", { class: "link", "aria-label": `Show the ${label.toLowerCase()}`, onclick: () => revise({ holds }) }, "Show"),
    );
  }

  /** A question or a notice, with a button for each answer that it offers. */
  function withAnswers({ pieces }) {
    const answer = ({ text, options: added }) => h("button", { class: "answer", onclick: () => set(added) }, text);
    return pieces.map((piece) => (piece.options ? answer(piece) : unbroken(piece.text)));
  }

  function receiveCells(book) {
    cells = book?.sheets;
    sheet.show(cells, view);
  }

  function receive(latest, problems) {
    isRefused = Boolean(problems);
    fill(refused, refusal(problems));
    view = latest;
    const { uses = [], summary, effect, notices = [], questions: asked = [] } = view ?? {};
    const question = (remark) => h("p", { class: "notice bad" }, h("b", {}, "Question"), h("span", {}, withAnswers(remark)));
    fill(questions, asked.map(question));
    showWarnings(warnings, { notices }, withAnswers);
    const buttons = uses.length > 0 && h("div", { class: "group" }, uses.map(useButton));
    fill(offer, h("p", { role: "status" }, summary && h("b", {}, summary), effect && h("small", {}, effect)), buttons);
    fill(besides, view?.besides.map(beside));
    sheet.show(cells, view);
    ticks.show(view?.cores ?? [], view?.options.exclude);
    fill(blocks, view?.blocks.map(block));
    return charts.show(view?.charts ?? {});
  }

  function forget() {
    [shownTable, cells, earlier, declined] = [state.laboratory?.table, null, [], new Set()];
    readings.forget();
    books.forget();
    receive(null, null);
  }

  function update() {
    // A draft from an earlier release has its options in another form.
    if (state.laboratory?.exclude) state.laboratory = { ...state.laboratory, exclude: undefined, options: {} };
    const { laboratory } = state;
    const data = tableData(laboratory?.table);
    zone.update();
    if (shownTable !== laboratory?.table) forget();
    current.textContent = laboratory?.name ?? "";
    next.hidden = !following().length;
    next.textContent = `Skip to ${following()[0]?.name}`;
    back.hidden = !earlier.length;
    element.classList.toggle("loaded", data != null);
    table.hidden = data == null;
    if (data == null || !state.form) return status.set("fresh");
    options.show(view?.holds === holding() ? view : null, given(), holding());
    if (state.online) {
      books.want(laboratory.table, () => ({ name: laboratory.name, data }));
      readings.want(key(), request);
    }
    const isCurrent = readings.has(key()) && books.has(laboratory.table) && !state.project.pending.length;
    for (const button of offer.querySelectorAll("button")) button.disabled = !isCurrent;
    status.set(isCurrent ? (isRefused ? "stale" : "fresh") : state.online ? "updating" : "stale", Boolean(view));
  }

  return { element, update, rest: readings.rest, load };
}
