// Where each job leads. A job with a `screen` has that in place of the questions. Otherwise `tab(hasTables)`
// is where its new project opens, and `next(hasTables)` is what the user is told there.

import { h } from "./dom.js";
import { questionsScreen } from "./questions.js";

const OWN = "Whatever you were not asked is a preset or a default, and says so under its box.";

const withTables = (hasTables) => (hasTables ? "run" : "laboratory");
const addTables = (what) => (hasTables) =>
  hasTables ? OWN : `Nothing is measured yet, so the results are those of the presets. Add ${what}.`;

const networkScreen = ({ title }) =>
  h(
    "div",
    { class: "sheet" },
    h("h2", { tabindex: "-1" }, title),
    h("p", {}, "A table of members is ranked from the command line. Save a project with what they share, then run:"),
    h("pre", {}, "coverlife batch project.toml members.xlsx -o ranking.xlsx"),
    h("a", { href: "#start" }, "Choose another job"),
  );

const JOBS = {
  design: { tab: () => "specify", next: () => OWN },
  protect: {
    tab: () => "cost",
    next: () => "The prices are Life-365's defaults, in US dollars. Enter your own under Cost before you compare.",
  },
  accept: { tab: withTables, next: addTables("the cover survey here, and any tests under Inspection") },
  assess: { tab: withTables, next: addTables("the cores or surveys here") },
  network: { screen: networkScreen },
};

/** `job` is the server's: its name, title and outcome. */
export function jobScreen(job) {
  const { screen, ...leads } = JOBS[job.name];
  return screen ? screen(job) : questionsScreen(job, leads);
}
