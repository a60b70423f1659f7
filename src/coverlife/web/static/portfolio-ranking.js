// The members' state today: the checks, the members in order, the chart by year and the workbook.

import { call } from "./api.js";
import { badge, block, checks, showWarnings } from "./blocks.js";
import { chartGrid } from "./charts.js";
import { download, fill, h, setOptions } from "./dom.js";
import { attempt, dismiss, notify } from "./notices.js";
import { showOpened } from "./opening.js";
import { firstLook, hasError, rankingList } from "./portfolio-list.js";
import { WORKBOOK, blobOf, counted, fileStem, heading, run, runLine, running, sourceOf } from "./portfolio-runs.js";
import { change, follow, hasResult, isCurrent, keepResult, portfolio, runBody, setupOf } from "./portfolio-state.js";
import { goTo } from "./screens.js";
import { open, state } from "./state.js";
import { tableData } from "./storage.js";

const ERRORS_LISTED = 3;
const TITLE_LINE = /\S.{0,36}(?=\s|$)/g;

// { id, view, setup, look, left }, where `left` is the member that was last opened from it.
let shown = {};

export const rankMembers = () =>
  attempt("The members were not run.", async () => {
    const setup = setupOf(portfolio);
    const body = { ...runBody(setup), untreated: true };
    const view = await run("ranking", {
      title: "Running the members",
      route: "portfolio/run",
      body,
      outcome: "ranked",
    });
    if (view) await keepResult("ranking", view, setup);
  });

const saveWorkbook = () => download(blobOf(shown.view.workbook, WORKBOOK), `${fileStem(shown.setup)}-ranking.xlsx`);

/** From the table and base as they were run, so that it gives its row's figures. */
const openMember = (member) =>
  attempt(`${shown.view.members[member].id} cannot be opened as a project.`, async () => {
    const opened = await call("portfolio/member", { ...runBody(shown.setup), member });
    shown.left = member;
    await showOpened(() => open(opened), "run");
    change({ opened: state.project.id });
    const action = { label: "Back to the members", run: () => goTo("ranking") };
    notify("project", `${opened.notes.join(" ")} Edits here do not change the network.`, { action });
  });

/** Vega cuts a long title short, so it is given in lines. */
const narrowed = (chart) => ({
  ...chart,
  height: 190,
  title: { ...chart.title, text: chart.title.text.match(TITLE_LINE) },
});

function errorNotice({ result, rankings, members, remarks }, list, choice) {
  if (!result.failed) return null;
  const withErrors = rankings.flatMap(({ places }) => places.filter(hasError));
  const byReason = new Map();
  for (const { member, remarks: own } of new Map(withErrors.map((place) => [place.member, place])).values()) {
    if (!byReason.has(own[0])) byReason.set(own[0], []);
    byReason.get(own[0]).push(members[member].id || members[member].row);
  }
  const firsts = [...byReason].slice(0, ERRORS_LISTED);
  const item = ([reason, [first, ...rest]]) =>
    h("li", {}, h("b", {}, rest.length ? `${first} and ${rest.length} more` : first), ": ", remarks[reason]);
  const showAll = () => {
    const hasErrors = ({ places }) => hasError(places.at(-1));
    if (!hasErrors(rankings[choice.value])) choice.value = rankings.findIndex(hasErrors);
    choice.dispatchEvent(new Event("change"));
    list.set({ filter: "errors", search: "" });
  };
  const [count, all] = [result.failed, result.members].map((each) => each.toLocaleString("en"));
  return h(
    "div",
    { class: "notice bad errors" },
    h(
      "div",
      {},
      h("b", {}, `${count} of ${all} could not be calculated, and are left out of the ranks and counts.`),
      h("ul", {}, firsts.map(item)),
    ),
    h("button", { onclick: showAll }, "List them"),
  );
}

function results({ view, look, setup }) {
  const [list, grid, warnings] = [rankingList(view, look, openMember), chartGrid(), h("div")];
  const choice = h("select", { "aria-label": "Ranking for", hidden: view.rankings.length < 2, onchange: choose });
  const hasAlternatives = new Set(view.rankings.map(({ alternative }) => alternative)).size > 1;
  const labelOf = ({ alternative, limit_state: { label } }) => (hasAlternatives ? `${alternative}: ${label}` : label);

  function showChart() {
    const { chart } = view.rankings[look.ranking];
    grid.show(chart in view.charts ? { [chart]: narrowed(view.charts[chart]) } : {});
  }

  function choose() {
    list.set({ ranking: Number(choice.value) });
    showChart();
  }

  const about = `${sourceOf(setup, view)}. Choose a member to open it as a project.`;
  const labels = view.rankings.map((ranking, at) => [at, labelOf(ranking)]);
  const [answer, basis] = [view.blocks.slice(0, view.answered), view.blocks.slice(view.answered)].map((part) =>
    part.map(block),
  );
  answer[0]?.classList.add("decision");
  // The members' checks may be many, so they stand beneath the list, and are announced above it.
  const count = checks(view.notices).length;
  const onclick = () => warnings.scrollIntoView({ block: "start" });
  const checksBelow =
    count > 0 && h("button", { class: "link", onclick }, badge("unsure", `${counted(count, "check")} below`));
  setOptions(choice, labels, look.ranking);
  showWarnings(warnings, view);
  showChart();
  return [
    answer,
    errorNotice(view, list, choice),
    h("div", { class: "group source" }, h("p", {}, about), checksBelow, choice),
    h("div", { class: "beside" }, list.element, h("aside", { tabindex: "0" }, grid.element, basis)),
    warnings,
  ];
}

export function rankingScreen() {
  const save = h("button", { onclick: saveWorkbook }, "Download the workbook");
  const [line, body] = [runLine("ranking", "Run the members", rankMembers), h("div", { class: "results" })];
  const element = h("div", { class: "sheet network ranking" }, heading("ranking", save), line.element, body);

  function update() {
    save.hidden = !hasResult("ranking");
    line.update(hasResult("ranking"), isCurrent("ranking"));
    if (save.hidden) return;
    const { view: id, setup } = portfolio.ranking;
    if (shown.id === id && body.firstChild) return;
    if (shown.id !== id) shown = { id, view: JSON.parse(tableData(id)), setup, look: firstLook() };
    fill(body, results(shown));
  }

  for (const id of ["project", "portfolio"]) dismiss(id);
  follow(update);
  // A programme shows that there is no question left to ask.
  if (isCurrent("programme") && !isCurrent("ranking") && !running.ranking) rankMembers();
  // After the screen has been put in place, and its heading given the focus.
  queueMicrotask(() => {
    const name = element.querySelector(`[data-member="${shown.left}"]`);
    name?.scrollIntoView({ block: "center" });
    name?.focus();
  });
  return element;
}
