// The few questions that start a project. The server says which, given the answers so far, and writes the file.

import { isSuperseded } from "./additions.js";
import { base64Of, call } from "./api.js";
import { arrange, fill, h, setOptions } from "./dom.js";
import { attempt, notify } from "./notices.js";
import { showOpened } from "./opening.js";
import { byGroup, questionnaire } from "./questionnaire.js";
import { open, state } from "./state.js";
import { keepAnswers, keptAnswers } from "./storage.js";
import { offerUnusedMeasurements } from "./unused-measurements.js";

const PROTECTIONS = "Protections to compare";
const TO_COMBINE = "To combine two, or to compare another of a kind, copy its alternative once the project is created.";
const SHARES_SEEN = ["inspection.damaged_share", "inspection.corroding_share"];
const SYSTEMS = [
  ["si", "SI"],
  ["us", "US"],
];

export function questionsScreen(job, leads) {
  const answers = keptAnswers(job.name);
  const files = {}; // by the question's id
  const ticks = new Map(); // by the protection's name
  const sections = h("div", { class: "groups" });
  const hint = h("p", { class: "hint" }, TO_COMBINE);
  const system = h("select", { "aria-label": "Units", onchange: () => asking.refresh() });
  const form = h("form", { class: "sheet questions", novalidate: true, "aria-busy": "true", onsubmit: create });
  const ask = () =>
    attempt("The questions could not be fetched.", () =>
      call(`new/${job.name}`, { answers, units: system.value, strict: true }),
    );
  const asking = questionnaire(form, answers, { ask, layOut, onAnswer: keep });

  function keep(changes, file) {
    if (file !== undefined) files[Object.keys(changes)[0]] = file;
    // A file cannot be kept, so neither is its name.
    keepAnswers(job.name, Object.fromEntries(Object.entries(answers).filter(([id]) => !(id in files))));
  }

  function tickFor(name) {
    if (!ticks.has(name)) {
      const onchange = ({ target }) => asking.answer({ [name]: target.checked ? "yes" : "" });
      const box = h("input", { type: "checkbox", checked: Boolean(answers[name]), onchange });
      ticks.set(name, h("label", { class: "tick" }, box, name));
    }
    return ticks.get(name);
  }

  function layOut({ questions, protections }, boxOf, groupOf) {
    const shared = questions.filter(({ protection }) => !protection);
    const groups = byGroup(shared).map(([title, own]) => groupOf(title, own.map(boxOf)));
    const boxesOf = (name) => [tickFor(name), ...questions.filter(({ protection }) => protection === name).map(boxOf)];
    const offered = protections.filter((name) => !isSuperseded(name) || answers[name]);
    if (offered.length) groups.push(groupOf(PROTECTIONS, [hint, ...offered.flatMap(boxesOf)]));
    arrange(sections, groups);
  }

  async function create(event) {
    event.preventDefault();
    const reply = await asking.submit("project");
    if (!reply) return;
    await attempt("The project was not created.", async () => {
      const used = Object.entries(files).filter(([id, file]) => file && id in reply.answers);
      const tables = await Promise.all(used.map(async ([id, file]) => [answers[id], await base64Of(file)]));
      const project = { ...reply.project, units: system.value, files: Object.fromEntries(tables) };
      if (leads.use) return leads.use(project);
      const isMeasured = used.length > 0 || SHARES_SEEN.some((id) => id in reply.answers);
      await showOpened(() => open(project, { isOwn: true }), leads.lacking && !isMeasured ? "laboratory" : leads.tab);
      keepAnswers(job.name, {});
      if (leads.lacking && !isMeasured) {
        notify("project", `Nothing is measured yet, so the results are those of the presets. Add ${leads.lacking} here.`);
      }
      await offerUnusedMeasurements(project.files);
    });
  }

  fill(
    form,
    h(
      "header",
      {},
      h("div", {}, h("h2", { tabindex: "-1" }, job.title), h("p", {}, job.outcome)),
      h("label", {}, "Units ", system),
    ),
    sections,
    asking.otherFaults,
    h(
      "footer",
      {},
      h("button", { class: "primary" }, "Create the project"),
      h("p", {}, "Whatever is not asked is a preset or a default. You can change any input afterwards."),
      h("a", { href: "#start" }, "Choose another job"),
    ),
  );
  setOptions(system, SYSTEMS, state.units);
  asking.refresh();
  return form;
}
