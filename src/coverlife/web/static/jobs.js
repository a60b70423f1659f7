// Where each job leads. `tab(hasTables)` is where its new project opens, and `next(hasTables)` is what the user
// is told there. A network has screens of its own, in portfolio.js.

import { questionsScreen } from "./questions.js";

const OWN = "Whatever you were not asked is a preset or a default, and says so under its box.";

const withTables = (hasTables) => (hasTables ? "run" : "laboratory");
const addTables = (what) => (hasTables) =>
  hasTables ? OWN : `Nothing is measured yet, so the results are those of the presets. Add ${what}.`;

const JOBS = {
  design: { tab: () => "specify", next: () => OWN },
  protect: { tab: () => "cost", next: () => OWN },
  accept: { tab: withTables, next: addTables("the cover survey and the diffusion tests here") },
  assess: { tab: withTables, next: addTables("the cores or surveys here") },
};

/** `job` is the server's: its name, title and outcome. */
export const jobScreen = (job) => questionsScreen(job, JOBS[job.name]);
