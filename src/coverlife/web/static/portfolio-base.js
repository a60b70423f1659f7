// A network's base project: choosing it, its treatments, what it gives every member, and going to edit or save it.

import { askAddition, isSuperseded } from "./additions.js";
import { base64Of, call, problemText } from "./api.js";
import { chooseFiles, download, fillIfChanged, h } from "./dom.js";
import { dropDown } from "./drop-down.js";
import { unbroken } from "./labels.js";
import { attempt, notify } from "./notices.js";
import { showOpened } from "./opening.js";
import { change, draftOf, keepBase, portfolio, projectBody, refresh, rewriteBase } from "./portfolio-state.js";
import { reading } from "./portfolio-runs.js";
import { askValue, removeFromBase } from "./portfolio-words.js";
import { reopen, state } from "./state.js";
import { DRAFTS_DO_NOT_LAST, NOT_SAVED, keepTable, recentDrafts } from "./storage.js";

export const useAsBase = (project) => change({ base: structuredClone(project) });

/** A project that the server has opened, with its tables stored. */
export async function projectOf({ name, text, files }, title) {
  const kept = await Promise.all(Object.entries(files).map(async ([table, data]) => [table, await keepTable(data)]));
  const id = crypto.randomUUID();
  return { id, name, title, text, files: Object.fromEntries(kept), pending: [], isOwn: false, isServed: false };
}

/** Makes the user's own project the base, listed by its own name. */
export async function adoptBase(opened, { isSaved }) {
  const project = await projectOf(opened);
  const described = await call("portfolio/base", { project: projectBody(project) }).catch(() => null);
  keepBase({ ...project, title: described?.name, isSaved });
}

export const openAsBase = (files) =>
  attempt("The base project was not opened.", async () => {
    const entries = await Promise.all(files.map(async (file) => [file.name, await base64Of(file)]));
    const opened = await call("open", { files: Object.fromEntries(entries) });
    await adoptBase(opened, { isSaved: !opened.notes.length });
    const text = `${opened.name} was converted. Check these points:`;
    if (opened.notes.length) notify("project", text, { tone: "unsure", items: opened.notes });
  });

async function editBase() {
  await showOpened(() => reopen(draftOf(structuredClone(portfolio.base))), "answer");
  notify("project", "This is the network's base project. A change here holds for every member without its own value.");
}

const saveBase = () =>
  attempt("The base project was not saved.", async () => {
    const { base } = portfolio;
    const project = projectBody(base);
    if (!Object.keys(project.files).length) download(new Blob([project.text]), "base.toml");
    else download(await call("export/zip", { project, name: "base.toml" }), "base.zip");
    if (base.isOwn && JSON.stringify(base) === JSON.stringify(portfolio.base)) keepBase({ ...base, isSaved: true });
  });

const edited = async (base, edits) => (await call("edit", { project: projectBody(base), edits })).text;

const addTreatment = (addition) =>
  attempt("The treatment was not added.", async () => {
    const { id } = portfolio.base;
    const asked = await askAddition(addition, projectBody(portfolio.base));
    if (!asked) return;
    // The edits are asked for again, since another tab may have changed the base while the dialog was open.
    const request = { name: addition.name, answers: asked.answers, units: state.units, strict: true };
    const isAdded = await rewriteBase(async (base) => {
      const reply = base?.id === id && (await call("additions", { ...request, project: projectBody(base) }));
      return reply?.offer && edited(base, reply.offer.edits);
    });
    if (!isAdded)
      notify("failure", "The treatment was not added, since another tab changed the base project.", { tone: "bad" });
  });

const removeTreatment = (name) =>
  removeFromBase(`“${name}”`, async (base) => {
    const { treatments } = await call("portfolio/base", { project: projectBody(base) });
    const { alternative } = treatments.find((treatment) => treatment.name === name) ?? {};
    return alternative !== undefined && edited(base, [{ action: "remove_alternative", alternative }]);
  });

const remover = (name, onclick) => h("button", { class: "quiet", "aria-label": `Remove ${name}`, onclick }, "×");

function treatmentsOf({ treatments, additions }) {
  function item({ name, settings }) {
    const about = settings.map(({ label, text }) => `${label}: ${text}`).join(". ");
    return h(
      "li",
      {},
      h("div", {}, h("b", {}, name), h("small", {}, unbroken(about))),
      remover(name, () => removeTreatment(name)),
    );
  }
  const adder = (addition) => {
    const attributes = { class: "chip add", title: addition.about, "data-focus": addition.name };
    return h("button", { ...attributes, onclick: () => addTreatment(addition) }, `+ ${addition.name}`);
  };
  const none = additions.length ? "The programme chooses among those that you add." : "This model has none.";
  return [
    h("h3", {}, "Treatments"),
    treatments.length ? h("ul", {}, treatments.map(item)) : h("p", {}, none),
    h("div", { class: "additions" }, additions.filter(({ name }) => !isSuperseded(name)).map(adder)),
  ];
}

/** `givenBy` has the letters of the column that gives an input, by its key. */
function settingsOf({ settings }, givenBy) {
  function row({ key, label, text }) {
    const source = givenBy[key] && h("b", {}, ` Column ${givenBy[key]} replaces it.`);
    return h("tr", {}, h("th", { scope: "row" }, label), h("td", {}, unbroken(text), source));
  }
  return [
    h("h3", {}, "What the members share"),
    h("table", { "aria-label": "Values of the base project" }, h("tbody", {}, settings.map(row))),
    h("p", {}, "A number in a column replaces the mean, and keeps the scatter that is shown here."),
  ];
}

/** The base, the project on show and the drafts, each once. */
function ownProjects() {
  const projects = [portfolio.base, ...recentDrafts().map(({ project }) => project), state.project];
  const usable = projects.filter((project) => project && !project.pending.length);
  return usable.filter(({ id }, at) => usable.findIndex((project) => project.id === id) === at);
}

export function baseChooser(examples) {
  const projectList = dropDown({ id: "base-project", onchange: choose });
  const list = projectList.select;
  const unsaved = h("span", { class: "badge unsure" }, NOT_SAVED);
  const whyToSave = h("small", {}, DRAFTS_DO_NOT_LAST);
  const own = h(
    "div",
    { class: "group" },
    h("button", { onclick: editBase }, "Edit"),
    h("button", { onclick: saveBase }, "Save"),
    unsaved,
  );
  const describe = h("button", { onclick: () => (location.hash = "base") }, "Describe a typical member");
  const about = h("div", { class: "base-values" });
  const requests = reading("portfolio/base", (latest, faults) => ([view, problems] = [latest, faults]));
  const order = []; // of the projects' ids, so that the list does not change under the arrow keys
  let [view, problems] = [null, null];
  let awaited = null; // an example that is chosen, and still on its way

  const key = () => JSON.stringify([portfolio.base?.text, portfolio.base?.files]);
  const exampleOf = (base) => examples.find(({ label }) => !base.isOwn && label === base.title);

  async function choose() {
    const example = examples.find(({ value }) => value === list.value);
    awaited = example;
    if (!example) return useAsBase(ownProjects().find(({ id }) => id === list.value) ?? portfolio.base);
    await attempt("The example was not opened.", async () => {
      const project = await projectOf(await call(`examples/${example.value}`), example.label);
      if (awaited === example) useAsBase(project);
    });
    if (awaited === example) awaited = null;
    refresh();
  }

  function showList() {
    const { base } = portfolio;
    const projects = ownProjects().filter((project) => !exampleOf(project));
    order.push(...projects.map(({ id }) => id).filter((id) => !order.includes(id)));
    projects.sort((one, other) => order.indexOf(one.id) - order.indexOf(other.id));
    const listed = projects.map(({ id, title, name }) => ({ value: id, label: title ?? name }));
    const options = (choices) => choices.map(({ value, label }) => h("option", { value }, label));
    fillIfChanged(list, listed, () => [
      h("option", { value: "", disabled: true }, "Or choose a project…"),
      listed.length > 0 && h("optgroup", { label: "Your projects" }, options(listed)),
      h("optgroup", { label: "Examples" }, options(examples)),
    ]);
    projectList.choose((awaited ?? (base && exampleOf(base)))?.value ?? base?.id ?? "");
  }

  function description(columns) {
    if (!portfolio.base) return h("p", {}, "It holds what the members share, the treatments and their prices.");
    if (!view) return problems?.map((problem) => h("p", { class: "notice bad" }, unbroken(problemText(problem))));
    const givenBy = Object.fromEntries(
      columns.flatMap(({ key, gives, letters }) => [key, ...gives].map((given) => [given, letters])),
    );
    const isOneSize =
      columns.length > 0 &&
      view.treatments.length > 0 &&
      !("cost.quantity" in givenBy) &&
      !columns.some(({ question }) => question);
    return [
      view.is_example && h("p", { class: "notice unsure" }, "An example's values are made up. Edit them to your own."),
      isOneSize &&
        h("p", { class: "notice unsure" }, "No column gives the members' areas, so all are costed as equally large."),
      treatmentsOf(view),
      settingsOf(view, givenBy),
    ];
  }

  /** `columns` are the register's, as the server read them. */
  function update(columns) {
    const { base } = portfolio;
    showList();
    own.hidden = !base;
    unsaved.hidden = whyToSave.hidden = !base?.isOwn || Boolean(base.isSaved);
    describe.classList.toggle("primary", !base && Boolean(portfolio.table));
    if (base) requests.want(key(), () => ({ project: projectBody(base), units: state.units }));
    fillIfChanged(about, [base?.id, view, problems, columns], () => description(columns));
  }

  /** What the base still needs for a programme, and what to do about it. */
  function obstacle() {
    const askToday = () => askValue("today", "A programme starts in the year of the decision.");
    if (view && !view.has_today) return ["Enter the year of the decision.", askToday];
    return view && !view.treatments.length && ["Add a treatment.", about.querySelector(".add") ?? about];
  }

  const element = h(
    "section",
    { class: "base" },
    h("h3", {}, h("label", { for: list.id }, "Base project")),
    h(
      "div",
      { class: "group" },
      describe,
      h("button", { onclick: () => chooseFiles(openAsBase, true) }, "Open a file"),
    ),
    projectList.element,
    own,
    whyToSave,
    about,
  );
  return {
    element,
    update,
    obstacle,
    describe,
    currency: () => view?.currency,
    isCurrent: () => !portfolio.base || requests.has(key()),
  };
}
