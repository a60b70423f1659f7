// Setting a network up: its register's columns and words, its base project, and what must be settled before a run.

import { MOST_FILE_BYTES, Refused, base64Of, call, problemText } from "./api.js";
import { chooseFiles, fill, fillIfChanged, h, setOptions } from "./dom.js";
import { unbroken } from "./labels.js";
import { attempt, dismiss, notify } from "./notices.js";
import { baseChooser, projectOf, useAsBase } from "./portfolio-base.js";
import { columnMatcher, rowChecker } from "./portfolio-columns.js";
import { rankMembers } from "./portfolio-ranking.js";
import { counted, heading, reading } from "./portfolio-runs.js";
import { change, follow, isCurrent, keyOf, portfolio, projectBody, tableBody } from "./portfolio-state.js";
import { askMeanings, askValue, removeLookup } from "./portfolio-words.js";
import { budgetFields, findProgramme } from "./programme.js";
import { goTo } from "./screens.js";
import { keepTable } from "./storage.js";
import { blankLink } from "./tables.js";

const DECIMALS = [
  ["", "Automatic"],
  ["point", "Point"],
  ["comma", "Comma"],
];

export const loadMembers = ([file]) =>
  attempt("The register was not read.", async () => {
    if (file.size > MOST_FILE_BYTES) {
      const cause = `The page takes a register of up to ${MOST_FILE_BYTES / 1e6} MB.`;
      const fix = "Match the columns on a copy with only its first rows. The page then gives the command for them all.";
      throw new Refused([{ file: file.name, cause, fix }]);
    }
    await useRegister(file.name, await base64Of(file));
  });

/** The same name is the same register, corrected, so what was settled about it stays. */
async function useRegister(name, data) {
  const id = await keepTable(data);
  const { table: last } = portfolio;
  const readings = { ...portfolio.readings, ...(last && { [last.name]: { ...last, table: null } }) };
  const settled = Object.hasOwn(readings, name) ? readings[name] : { columns: {} };
  change({ table: { ...settled, name, table: id }, readings, files: last?.name === name ? portfolio.files : {} });
}

const tryExample = () =>
  attempt("The example was not opened.", async () => {
    const example = await call("examples/network");
    useAsBase(await projectOf({ ...example, files: {} }, "Example network"));
    await useRegister(...Object.entries(example.files)[0]);
  });

export const addNamedFiles = (files) =>
  attempt("The files were not added.", async () => {
    const entries = await Promise.all(files.map(async (file) => [file.name, await keepTable(await base64Of(file))]));
    change({ files: { ...portfolio.files, ...Object.fromEntries(entries) } });
  });

const setTable = (changes) => change({ table: { ...portfolio.table, ...changes } });

const without = (choices, name) => Object.fromEntries(Object.entries(choices).filter(([other]) => other !== name));

export function setupScreen(examples) {
  const matcher = columnMatcher({ choose, explain });
  const rows = rowChecker((statement, opposite) => {
    const others = (portfolio.table.layout ?? []).filter((earlier) => earlier !== opposite);
    setTable({ layout: [...others, statement] });
  });
  const [base, budget] = [baseChooser(examples), budgetFields()];
  const requests = reading("portfolio/columns", (latest, problems) => (view = latest ?? { problems }));
  const sheet = h("select", { onchange: () => setTable({ sheet: sheet.value || null, columns: {}, layout: [] }) });
  const decimal = h("select", { onchange: () => setTable({ decimal: decimal.value || null }) });
  const [sheetLabel, decimalLabel] = [h("label", {}, "Sheet ", sheet), h("label", {}, "Decimal mark ", decimal)];
  const [current, named, faults] = [h("p", { class: "current" }), h("div"), h("div", { role: "alert" })];
  const [status, limit, command] = [h("p", { role: "status" }), h("summary"), h("pre", { tabindex: "0" })];
  const how =
    "Save the base project as base.toml, beside the register. This then ranks any number of members. " +
    "For their programme, write programme in place of batch, and add --budget and --years.";
  const beyond = h("details", { class: "beyond" }, limit, h("p", {}, how), command);
  const chooser = h("button", { onclick: () => chooseFiles(loadMembers) }, "Choose a register");
  const blank = blankLink("members", "Blank workbook");
  const example = h("button", { class: "link", onclick: tryExample }, "Try an example");
  const zone = h("div", { class: "members-zone" }, current, sheetLabel, decimalLabel, chooser, blank, example);
  const table = h("section", {}, h("h3", {}, "Register"), zone, faults, matcher.element, rows.element, named, beyond);
  const inputs = h("div", { class: "setup" }, table, base.element);
  let [view, wanted] = [{}, null]; // `wanted` is a run that waits for the server's reading

  const key = () => keyOf({ ...portfolio, files: null });
  const isRead = () => !portfolio.table || requests.has(key());

  async function choose(column, choice) {
    if (column.key === "lookup") await removeLookup(column.lookup);
    setTable({ columns: { ...portfolio.table.columns, [column.name]: choice } });
  }

  function explain(column) {
    if (portfolio.base)
      return askMeanings(column, view, () => setTable({ columns: without(portfolio.table.columns, column.name) }));
    notify(
      "portfolio",
      "The meanings are saved in the base project, so describe a typical member or choose a project first.",
    );
    base.describe.focus();
  }

  /** What keeps a run from starting, and the control or the function that mends it. */
  function obstacle(screen) {
    if (!portfolio.table) return ["Choose the register.", chooser];
    if (!portfolio.base) return ["Describe a typical member, or choose a base project.", base.describe];
    const asks = ({ question, faults: own, letters }) =>
      question || own.length || view.wants.some(({ column }) => column === letters);
    const unsettled = view.columns?.filter(asks).length;
    if (unsettled)
      return [`Settle ${counted(unsettled, "column")}.`, table.querySelector("[aria-invalid=true]") ?? faults];
    if (view.problems?.length || view.wants?.length)
      return ["Answer the message above.", faults.querySelector("button") ?? faults];
    return screen === "programme" && (base.obstacle() || budget.obstacle());
  }

  async function start(screen) {
    wanted = isRead() && base.isCurrent() ? null : screen;
    if (wanted) return;
    const [, remedy] = obstacle(screen) || [];
    if (typeof remedy === "function") return remedy();
    remedy?.scrollIntoView({ block: "center" });
    if (remedy) return remedy.focus();
    if (screen === "programme") findProgramme();
    else if (!isCurrent(screen)) rankMembers();
    await goTo(screen);
  }

  function messages() {
    const { problems = [], wants = [], faulty_rows: faulty = [], columns } = view;
    const notice = (tone, ...content) => h("div", { class: `notice ${tone}` }, content);
    const { columns: chosen = {}, layout, sheet: chosenSheet } = portfolio.table ?? {};
    // Choices for rows, columns or a sheet that the register does not have could not be taken back from its lists.
    const isStuck = columns?.length === 0 && (Object.keys(chosen).length > 0 || layout?.length > 0 || chosenSheet);
    const reset = () => setTable({ columns: {}, layout: [], sheet: null });
    const forget = isStuck && h("button", { onclick: reset }, "Read it without my choices");
    function remedy({ key: lacking, lookup, text }) {
      if (lookup) return h("button", { onclick: () => removeLookup(lookup) }, "Remove them");
      return lacking && h("button", { onclick: () => askValue(lacking, text, portfolio.table) }, "Enter it");
    }
    const listed = h(
      "ul",
      {},
      faulty.map((text) => h("li", {}, text)),
    );
    const unread = "These members will be left out, unless you correct the register and choose it again:";
    return [
      problems.map((problem, at) => notice("bad", h("span", {}, unbroken(problemText(problem))), at === 0 && forget)),
      wants.filter(({ column }) => !column).map((want) => notice("bad", h("span", {}, want.text), remedy(want))),
      faulty.length > 0 && notice("unsure", h("div", {}, unread, listed)),
    ];
  }

  function namedFiles() {
    const lacking = (view.files ?? []).filter((name) => !(name.split(/[\\/]/).at(-1) in portfolio.files));
    const missing = lacking.filter((name) => !(name in (portfolio.base?.files ?? {})));
    const text = missing.length
      ? `Rows name ${counted(missing.length, "file")} that the page lacks, such as ${missing[0]}. Their members need them.`
      : "The page has every file that the rows name.";
    const add = h("button", { "data-focus": "add", onclick: () => chooseFiles(addNamedFiles, true) }, "Add the files");
    const tone = missing.length ? "unsure" : "plain";
    fillIfChanged(
      named,
      [view.files, text],
      () => view.files?.length > 0 && h("div", { class: `notice ${tone}` }, h("span", {}, text), add),
    );
  }

  function showTable() {
    const { name, sheet: chosen, decimal: mark } = portfolio.table ?? {};
    const size = view.members > 0 && ` · ${counted(view.members, "member")}`;
    const invitation = [
      h("b", {}, "Drop the register here."),
      " It is a CSV file or a workbook with a row for each member, or a National Bridge Inventory file.",
    ];
    fill(current, name ? [h("b", {}, name), size] : invitation);
    zone.classList.toggle("loaded", Boolean(name));
    example.hidden = Boolean(name);
    setOptions(sheet, [["", "Automatic"], ...(view.sheets ?? []).map((title) => [title, title])], chosen ?? "");
    setOptions(decimal, DECIMALS, mark ?? "");
    [sheetLabel.hidden, decimalLabel.hidden] = [!(view.sheets?.length > 1), !name];
    if (!isRead()) return; // an answer to earlier choices would move a list back under the user's hand
    matcher.update(view);
    rows.update(view);
    fillIfChanged(faults, [view.problems, view.wants, view.faulty_rows], messages);
    namedFiles();
    beyond.hidden = !view.command;
    beyond.open ||= view.members > view.most_members;
    limit.textContent = `The page takes up to ${counted(view.most_members ?? 0, "member")}. For more, use the command line`;
    fillIfChanged(command, view.command ?? "", () => view.command?.split(/(?= --)/).map((part) => h("span", {}, part)));
  }

  function update() {
    if (portfolio.table)
      requests.want(key(), () => ({ table: tableBody(portfolio.table), project: projectBody(portfolio.base) }));
    showTable();
    base.update(view.columns ?? []);
    budget.update(base.currency());
    const isSettled = isRead() && base.isCurrent();
    inputs.toggleAttribute("aria-busy", !isSettled);
    if (isSettled) status.textContent = obstacle("programme")?.[0] ?? "";
    if (wanted && isSettled && element.isConnected) start(wanted);
  }

  function submit(event) {
    event.preventDefault();
    start("programme");
  }

  const element = h(
    "div",
    { class: "sheet network" },
    heading("register", h("a", { href: "#start" }, "Choose another job")),
    inputs,
    h(
      "form",
      { class: "footer", novalidate: true, onsubmit: submit },
      budget.element,
      h("button", { class: "primary" }, "Find the programme"),
      status,
      h("button", { type: "button", onclick: () => start("ranking") }, "Only rank the members"),
    ),
  );
  dismiss("project");
  follow(update);
  return element;
}
