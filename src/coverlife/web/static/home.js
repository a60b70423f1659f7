// The first screen: the jobs, Open, the drafts in this browser and the examples; and where each job leads.

import { fill, h } from "./dom.js";
import { notify } from "./notices.js";
import { openExample, showOpened } from "./opening.js";
import { questionsScreen } from "./questions.js";
import { reopen } from "./state.js";
import { DRAFTS_DO_NOT_LAST, NOT_SAVED, forgetRecent, keepRecent, loadTables, recentDraft, recentDrafts } from "./storage.js";
import { chooseProject } from "./toolbar.js";

const when = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

function draftList() {
  const list = h("ul", { class: "drafts" });
  const remove = (draft) => {
    forgetRecent(draft.project.id);
    draw();
    const restore = () => {
      keepRecent(draft);
      draw();
    };
    notify("draft", `The draft “${titleOf(draft)}” is deleted.`, { action: { label: "Bring it back", run: restore } });
    document.querySelector("#notice-draft button").focus();
  };
  const titleOf = ({ project }) => project.title ?? project.name;
  // Another tab may have changed it since the list was drawn.
  const choose = (draft) =>
    showOpened(async () => {
      await loadTables(false);
      reopen(recentDraft(draft.project.id) ?? draft);
    });
  const item = (draft) =>
    h(
      "li",
      {},
      h("button", { class: "link", onclick: () => choose(draft) }, titleOf(draft)),
      !draft.project.isSaved && h("span", { class: "badge unsure" }, NOT_SAVED),
      h("time", {}, when.format(draft.at)),
      h("button", { class: "quiet", "aria-label": `Delete ${titleOf(draft)}`, onclick: () => remove(draft) }, "×"),
    );
  function draw() {
    const drafts = recentDrafts();
    fill(list, drafts.length ? drafts.map(item) : h("li", { class: "none" }, "There are none at this address."));
  }
  draw();
  return list;
}

export function homeScreen({ jobs, examples }) {
  const job = ({ name, title, outcome }) =>
    h("a", { class: "job", href: `#job/${name}` }, h("b", {}, title), h("span", {}, outcome));
  const example = ({ value, label }) =>
    h("li", {}, h("button", { class: "link", onclick: () => openExample(value) }, label));
  return h(
    "div",
    { class: "home" },
    h("h2", { tabindex: "-1" }, "What is the job?"),
    h("nav", { class: "jobs", "aria-label": "Jobs" }, jobs.map(job)),
    h(
      "div",
      { class: "elsewhere" },
      h(
        "section",
        {},
        h("h3", {}, "Your projects"),
        h(
          "p",
          {},
          h("button", { onclick: chooseProject }, "Open a file"),
          "Choose or drop a project with its tables, a saved zip, or a Life-365 project.",
        ),
        h("h3", {}, "Recent drafts"),
        h("p", {}, DRAFTS_DO_NOT_LAST),
        draftList(),
      ),
      h(
        "section",
        {},
        h("h3", {}, "Examples"),
        h("p", {}, "Open one to look around. Its values are made up, and stay marked as the example's."),
        h("ul", {}, examples.map(example)),
      ),
    ),
  );
}

// `tab` is where a job's new project opens, unless it is `lacking` the measurements that the job is about.
// A network has screens of its own, in portfolio.js.
const JOBS = {
  design: { tab: "specify" },
  protect: { tab: "run" },
  accept: { tab: "answer", lacking: "the cover survey and the diffusion tests" },
  assess: { tab: "answer", lacking: "the cores or surveys" },
};

/** `job` is the server's: its name, title and outcome. */
export const jobScreen = (job) => questionsScreen(job, JOBS[job.name]);
