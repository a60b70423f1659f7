// The kinds of table that an inspection takes, their blank workbooks, and a table's line among the inputs.

import { base64Of } from "./api.js";
import { chooseFiles, fillIfChanged, h } from "./dom.js";
import { attempt } from "./notices.js";
import { apply, show, state } from "./state.js";
import { keepTable, tableData } from "./storage.js";

// The name of each kind's blank workbook, by the key that names such a table.
export const TABLES = {
  "inspection.profiles": "profiles",
  "inspection.covers": "covers",
  "inspection.carbonation": "carbonation",
  "inspection.diffusion_tests": "diffusion",
};

/** A link that downloads a workbook to fill in, in the units on show when it is pressed. */
export function blankLink(kind, text, label) {
  const address = () => `api/blank/${kind}?units=${state.units}`;
  const onclick = ({ currentTarget }) => (currentTarget.href = address());
  return h("a", { href: address(), download: `${kind}.xlsx`, "aria-label": label, onclick }, text);
}

/** A file as the Laboratory tab holds it. If the project uses another file of that name, it gets a new one. */
export async function openedTable(file, holds = "") {
  const table = await keepTable(await base64Of(file));
  const { files } = state.project;
  const isTaken = (name) => state.form.tables.includes(name) && tableData(files[name]) != null && files[name] !== table;
  let name = state.form.tables.find((other) => files[other] === table) ?? file.name;
  for (let number = 2; isTaken(name); number++) name = file.name.replace(/(\.[^.]*)?$/, ` (${number})$1`);
  return { name, table, holds, options: {} };
}

/** Go to the sheet of one of the project's tables, which is one of the form's `measurements`. */
export function showSheet({ key, text: name, entry }) {
  show({ tab: "laboratory", laboratory: { name, table: state.project.files[name], holds: key, entry, options: {} } });
}

/** The editor of a key that names tables: a line for each, and a button to add one. */
export function tablesEditor({ key, label }) {
  const list = h("div", { class: "table-lines" });
  const load = ([file]) =>
    attempt("The table was not read.", async () => show({ tab: "laboratory", laboratory: await openedTable(file, key) }));
  const add = h("button", { id: key, "aria-label": `${label}, add a table`, onclick: () => chooseFiles(load) });
  const blank = blankLink(TABLES[key], "Blank workbook", `${label}, blank workbook`);

  function attachButton(name) {
    const attach = ([file]) =>
      attempt("The table was not attached.", async () => {
        apply([], { files: { [name]: await keepTable(await base64Of(file)) } });
      });
    return h("button", { "aria-label": `Attach ${name}`, onclick: () => chooseFiles(attach) }, "File…");
  }

  function line(table) {
    const { text: name, options, removal, isAttached } = table;
    const remove = () => {
      add.focus();
      apply(removal);
    };
    const details = [options.age, options.file_where].filter((text) => text && text !== "none");
    const onclick = () => showSheet(table);
    const sheet = h("button", { class: "link", "aria-label": `${label}, sheet of ${name}`, onclick }, "Sheet");
    return h(
      "div",
      {},
      h("span", {}, name, details.length > 0 && h("small", {}, details.map((text) => ` · ${text}`))),
      isAttached ? sheet : attachButton(name),
      h("button", { class: "quiet", "aria-label": `${label}, remove ${name}`, title: "Remove", onclick: remove }, "×"),
    );
  }

  return {
    main: [add, blank],
    below: list,
    show() {
      const tables = (state.form.measurements ?? [])
        .filter((table) => table.key === key)
        .map((table) => ({ ...table, isAttached: tableData(state.project.files[table.text]) != null }));
      add.textContent = tables.length ? "Add another…" : "Add a table…";
      fillIfChanged(list, tables, () => tables.map(line));
    },
  };
}
