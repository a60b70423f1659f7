// The programme of works for a yearly budget. The server keeps each member's options, so a new budget is quick.

import { block, checks, notes } from "./blocks.js";
import { chartGrid } from "./charts.js";
import { download, fill, fillIfChanged, h, setText, textBox } from "./dom.js";
import { attempt, dismiss } from "./notices.js";
import { WORKBOOK, blobOf, fileStem, heading, run, runLine, running, sourceOf } from "./portfolio-runs.js";
import { change, follow, hasResult, isCurrent, keepResult, portfolio, runBody, setupOf } from "./portfolio-state.js";
import { state } from "./state.js";
import { tableData } from "./storage.js";

const PAUSE_MS = 300; // in typing a budget, before the optimiser is run
const [SEARCHING, CONFIRMING] = ["Working out every member's options", "Confirming the works by full runs"];
const CHART_HEIGHT = 130; // so that all four are on a small screen
const FILES = { pdf: ["PDF", "application/pdf"], xlsx: ["workbook", WORKBOOK] };

const bodyOf = (setup) => ({ ...runBody(setup), budget: setup.budget, years: Number(setup.years), units: state.units });

/** The boxes for the budget and the years. `onBudget()` is called when the budget has been typed in. */
export function budgetFields(onBudget) {
  function typed() {
    change({ budget: budget.value });
    onBudget?.();
  }
  const each = "For a different amount in each year, put semicolons between them.";
  const budget = textBox({ class: "number budget", "aria-label": "Yearly budget", title: each, oninput: typed });
  const years = textBox({
    class: "number",
    "aria-label": "Number of years",
    oninput: () => change({ years: years.value }),
  });
  const currency = h("span");
  return {
    element: h(
      "div",
      { class: "group budget-fields" },
      h("b", {}, "Budget"),
      budget,
      currency,
      "a year, for",
      years,
      "years",
    ),
    update(unit) {
      setText(budget, portfolio.budget);
      setText(years, portfolio.years);
      currency.textContent = unit ?? "";
    },
    /** What is still to be typed, and its box. */
    obstacle() {
      if (!portfolio.budget.trim()) return ["Enter the yearly budget.", budget];
      return !/^\s*[1-9]\d*\s*$/.test(portfolio.years) && ["Enter the number of years, such as 10.", years];
    },
  };
}

const request = (title, setup, more) =>
  run("programme", { title, route: "portfolio/programme", body: { ...bodyOf(setup), ...more }, outcome: "programme" });

const isUnconfirmed = ({ code }) => code === "works-not-confirmed";

/**
 * Shows the programme as soon as it is chosen, and again once full runs have confirmed its works. `setup` has the
 * register, the base and the years. A budget that is typed during the search is taken up after it.
 */
const solve = (setup) =>
  attempt("The programme was not found.", async () => {
    const asked = { ...setup, budget: portfolio.budget };
    const chosen = await request(SEARCHING, asked, { confirm: false });
    if (!chosen) return;
    await keepResult("programme", chosen, asked);
    if (portfolio.budget !== asked.budget) return portfolio.budget.trim() && solve(setup);
    const { view } = portfolio.programme;
    const confirmed = chosen.notices.some(isUnconfirmed) && (await request(CONFIRMING, asked));
    if (confirmed && portfolio.programme.view === view) await keepResult("programme", confirmed, asked);
  });

export const findProgramme = () => solve({ ...setupOf(portfolio), years: portfolio.years });

const save = (format) =>
  attempt(`The ${FILES[format][0]} was not written.`, async () => {
    const { setup } = portfolio.programme;
    const [route, title] = [`portfolio/programme/${format}`, `Writing the ${FILES[format][0]}`];
    const file = await run("programme", { title, route, body: bodyOf(setup), outcome: "file" });
    if (!file) return;
    download(blobOf(file, FILES[format][1]), `${fileStem(setup)}-programme.${format}`);
    // Writing it has confirmed the works, if they were not yet.
    if (portfolio.programme.setup.budget === portfolio.budget) await solve(portfolio.programme.setup);
  });

export function programmeScreen() {
  const budget = budgetFields(solveSoon);
  const line = runLine("programme", "Find the programme", start);
  const downloads = Object.entries(FILES).map(([format, [name]]) =>
    h("button", { onclick: () => save(format) }, `Download the ${name}`),
  );
  const [source, decision, checked, tables, basis] = [h("p"), h("div"), h("div"), h("div"), h("div")];
  const pictures = chartGrid();
  const body = h(
    "div",
    { class: "results" },
    decision,
    checked,
    h("div", { class: "programme-parts" }, tables, pictures.element),
    h("details", { class: "folded" }, h("summary", {}, "Basis"), basis),
  );
  const form = h(
    "form",
    { class: "group source", novalidate: true, onsubmit: submit },
    budget.element,
    source,
    line.element,
    h("button", { hidden: true }),
  );
  let [shownId, view, timer] = [null, null, null];

  const hasItsYears = () =>
    hasResult("programme") && Number(portfolio.programme.setup.years) === Number(portfolio.years);

  function start() {
    const [, box] = budget.obstacle() || [];
    if (box) box.focus();
    else findProgramme();
  }

  function submit(event) {
    event.preventDefault();
    if (hasItsYears()) solveSoon();
    else if (portfolio.table && portfolio.base) start();
  }

  function solveSoon() {
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = null;
      const isFinding = running.programme?.title === SEARCHING;
      if (hasItsYears() && !isFinding && !budget.obstacle()) solve(portfolio.programme.setup);
      else update();
    }, PAUSE_MS);
  }

  function draw() {
    const parts = view.blocks.map(block);
    const answer = parts.slice(0, view.answered);
    const sentences = answer.filter((part) => part.matches(".sentence"));
    sentences[0]?.classList.add("decision");
    source.textContent = sourceOf(portfolio.programme.setup, view);
    fill(decision, sentences);
    fill(
      tables,
      answer.filter((part) => !sentences.includes(part)),
    );
    fill(basis, parts.slice(view.answered), notes(view.notices));
    pictures.show(
      Object.fromEntries(
        Object.entries(view.charts).map(([name, chart]) => [name, { ...chart, height: CHART_HEIGHT }]),
      ),
    );
  }

  function update() {
    const result = hasResult("programme") && portfolio.programme;
    if (result && result.view !== shownId) {
      [shownId, view] = [result.view, JSON.parse(tableData(result.view))];
      draw();
    }
    budget.update(view?.result.currency);
    // What is on show must never pass for the answer to a budget or to years that it was not run for.
    const isAsTyped = hasItsYears() && result.setup.budget === portfolio.budget;
    const isAwaited = hasItsYears() && Boolean(timer || running.programme);
    line.update(Boolean(result), isCurrent("programme") && (isAsTyped || isAwaited));
    const notices = (view?.notices ?? []).filter((notice) => !(isUnconfirmed(notice) && running.programme));
    fillIfChanged(checked, notices, () => checks(notices));
    source.hidden = !line.element.hidden;
    body.hidden = !result;
    body.classList.toggle("behind", !isAsTyped);
    for (const button of downloads) [button.hidden, button.disabled] = [!result, !isAsTyped];
  }

  for (const id of ["project", "portfolio"]) dismiss(id);
  follow(update);
  return h("div", { class: "sheet network programme" }, heading("programme", downloads), form, body);
}
