// The base project of a portfolio: choosing it, seeing what it gives every member, and going to edit it.

import { base64Of, call } from "./api.js";
import { chooseFiles, fill, fillIfChanged, h } from "./dom.js";
import { attempt, notify } from "./notices.js";
import { showOpened } from "./opening.js";
import { change, portfolio, projectBody } from "./portfolio-state.js";
import { requester } from "./requests.js";
import { reopen, state } from "./state.js";
import { keepTable, recentDrafts } from "./storage.js";

const titleOf = (project) => project.title ?? project.name;

export const useAsBase = (project) => change({ base: structuredClone(project) });

export async function useOpened({ name, text, files, notes }, title) {
  const kept = await Promise.all(Object.entries(files).map(async ([table, data]) => [table, await keepTable(data)]));
  const id = crypto.randomUUID();
  useAsBase({ id, name, title, text, files: Object.fromEntries(kept), pending: [], isOwn: false, isServed: false });
  if (notes.length) notify("project", `${name} was converted. Check these points:`, { tone: "unsure", items: notes });
}

export const openAsBase = (files) =>
  attempt("The base project was not opened.", async () => {
    const entries = await Promise.all(files.map(async (file) => [file.name, await base64Of(file)]));
    await useOpened(await call("open", { files: Object.fromEntries(entries) }));
  });

export async function editBase() {
  const draft = { project: structuredClone(portfolio.base), alternative: null, units: state.units, tab: "run" };
  await showOpened(() => state.project?.id === draft.project.id || reopen({ ...draft, laboratory: null }), "run");
  notify("project", "This is the portfolio's base. What you change here holds for every member without its own value.");
}

/** The base, the project on show and the drafts, each once. */
function ownProjects() {
  const projects = [portfolio.base, state.project, ...recentDrafts().map(({ project }) => project)];
  const usable = projects.filter((each) => each && !each.pending.length);
  return usable.filter(({ id }, at) => usable.findIndex((each) => each.id === id) === at);
}

function valueOf({ text, choices }) {
  return choices.find(({ value }) => value === text)?.label ?? text;
}

export function baseChooser(examples) {
  const list = h("select", { id: "base-project", onchange: choose });
  const edit = h("button", { onclick: editBase }, "Edit");
  const about = h("div", { class: "base-values" });
  const requests = requester("edit", receive, () => {});
  let [form, columns] = [null, new Map()];
  let offered = ownProjects();
  let awaited = null; // an example that is chosen, and still on its way

  async function choose() {
    const example = examples.find(({ value }) => value === list.value);
    awaited = example;
    if (!example) return useAsBase(offered.find(({ id }) => id === list.value));
    // It keeps the example's place in the list, so that the arrow keys can pass through them.
    await attempt("The example was not opened.", async () => {
      const opened = await call(`examples/${example.value}`);
      if (awaited === example) await useOpened(opened, example.label);
    });
    if (awaited !== example) return;
    awaited = null;
    showChoice();
  }

  function receive(latest) {
    form = latest;
    const { base } = portfolio;
    // A file or a new project is listed by its own name, once the server has read that.
    if (form?.is_named && !base.title && form.text === base.text) useAsBase({ ...base, title: form.name });
    else describe();
  }

  function row(field) {
    const column = columns.get(field.key);
    const mark = field.from_example && h("span", { class: "badge unsure" }, "Example");
    const source = column ? h("b", {}, `Column ${column}`) : mark;
    return h("tr", {}, h("th", { scope: "row" }, field.label), h("td", {}, valueOf(field)), h("td", {}, source));
  }

  function describe() {
    if (!portfolio.base || !form) {
      return fill(
        about,
        !portfolio.base && h("p", {}, "It holds what the members share: life, exposure and concrete."),
      );
    }
    const fields = form.sections.flatMap((section) => section.fields);
    const shown = fields.filter(({ key, origin }) => key !== "name" && (origin === "written" || columns.has(key)));
    const names = form.alternatives.map(({ name }) => name);
    fill(
      about,
      form.example && h("p", { class: "notice unsure" }, "An example's values are made up. Edit them to your own."),
      h("table", { "aria-label": "Values of the base project" }, h("tbody", {}, shown.map(row))),
      names.length > 1 && h("p", {}, `Each member is run in ${names.length} alternatives: ${names.join("; ")}.`),
      h("p", {}, "A number in a column replaces the mean, and keeps this scatter. An empty cell keeps this value."),
    );
  }

  const exampleOf = (base) => examples.find(({ label }) => !base.isOwn && label === base.title);

  function showChoice() {
    const { base } = portfolio;
    const chosen = awaited ?? (base && exampleOf(base));
    list.value = chosen?.value ?? base?.id ?? "";
  }

  /** `read` are the table's columns, as the server read them. */
  function update(read) {
    const { base } = portfolio;
    columns = new Map(read.map(({ key, letters }) => [key, letters]));
    const listed = ownProjects().filter((each) => !exampleOf(each));
    offered = [...offered.map((each) => listed.find(({ id }) => id === each.id) ?? each), ...listed];
    offered = offered.filter((each, at) => !exampleOf(each) && offered.indexOf(each) === at);
    const own = offered.map((each) => [each.id, titleOf(each)]);
    const options = (pairs) => pairs.map(([value, label]) => h("option", { value }, label));
    fillIfChanged(list, own, () => [
      h("option", { value: "", disabled: true }, "Choose…"),
      own.length > 0 && h("optgroup", { label: "Your projects" }, options(own)),
      h("optgroup", { label: "Examples" }, options(examples.map(({ value, label }) => [value, label]))),
    ]);
    showChoice();
    edit.disabled = !base;
    if (base) requests.want(JSON.stringify(base), () => ({ project: projectBody(base), units: state.units }));
    describe();
  }

  const element = h(
    "section",
    { class: "base" },
    h("h3", {}, h("label", { for: list.id }, "Base project")),
    h("div", { class: "group" }, list, edit),
    h(
      "div",
      { class: "group" },
      h("button", { onclick: () => (location.hash = "base") }, "Answer a few questions"),
      h("button", { onclick: () => chooseFiles(openAsBase, true) }, "Open a project file"),
    ),
    about,
  );
  return { element, update };
}
