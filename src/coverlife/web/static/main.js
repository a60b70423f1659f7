// Joins the parts of the page to the state, and starts it.

import { showAlternatives } from "./alternatives.js";
import { call } from "./api.js";
import { loadVega } from "./charts.js";
import { focusField, showForm } from "./form.js";
import { homeScreen, jobScreen } from "./home.js";
import { learnWords } from "./labels.js";
import { attempt, notify } from "./notices.js";
import { setUpPortfolio } from "./portfolio.js";
import { keyOf, placeOf, showProblems, tableOf } from "./problems.js";
import { setUpScreens } from "./screens.js";
import { announce, begin, caughtUp, show, state, subscribe } from "./state.js";
import { showSheet } from "./tables.js";
import { chooseTab, panels, setUpTabs, showTab } from "./tabs.js";
import { setUpToolbar, showToolbar } from "./toolbar.js";

/** Go to where a problem can be mended: its sheet or its field, in its alternative, or else its line in the file. */
async function reveal(problem) {
  const alternative = placeOf(problem) ?? (problem.where === "name" ? state.alternative : null);
  if (alternative !== state.alternative && state.online) {
    show({ alternative });
    await caughtUp();
  }
  const table = tableOf(problem);
  if (table?.key === keyOf(problem) && state.project.files[table.text]) return showSheet(table);
  if (focusField(keyOf(problem))) return;
  chooseTab("source");
  panels.source.reveal(problem);
}

setUpTabs();
subscribe(showTab); // first, so that the server calculates while the form is redrawn
subscribe(showAlternatives);
subscribe(showForm);
subscribe(() => showProblems(reveal));
subscribe(showToolbar);

attempt("The page could not start. Reload it.", async () => {
  const start = await call("start");
  learnWords(start);
  setUpToolbar(start.examples);
  await begin(start);
  const screens = { start: () => homeScreen(start) };
  for (const job of start.jobs) screens[`job/${job.name}`] = () => jobScreen(job);
  Object.assign(screens, setUpPortfolio(start));
  await setUpScreens(screens, start.is_served ? "project" : "start", announce);
  const { notes } = start.project;
  if (notes.length) notify("unopened", "Not every file that the project names was opened:", { tone: "unsure", items: notes });
  loadVega();
});
