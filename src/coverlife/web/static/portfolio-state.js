// The network being worked on: its register, its base project and its last results. All outlast a reload, and all
// tabs share them. A tab writes only what its user has just changed, so an idle one never puts back an old copy.

import { notify } from "./notices.js";
import { reopen, state, subscribe } from "./state.js";
import { askToPersist, keepRecent, keepTable, loadTables, recentDraft, recentKey, tableData } from "./storage.js";

const STORED = "coverlife portfolio 1";
// Raise this whenever a stored result would lack what the page draws, or hold figures that have been corrected.
const RESULT_FORMAT = 4;

// `table.table`, each of `files` and a result's `view` are ids in storage.js.
const EMPTY = {
  table: null, // { name, table, columns: { heading: key }, layout: [statement], sheet, decimal }
  readings: {}, // the same choices for the registers that it has replaced, by their names
  base: null, // a project, as in state.js
  files: {}, // those that rows name
  budget: "", // as typed
  years: "10",
  ranking: null, // { view, setup, format }, where `setup` is the table, base and files as they were run
  programme: null, // the same, with its budget and years in `setup`
  opened: null, // the id of the project that was last made of a member
};

function stored() {
  try {
    return JSON.parse(localStorage.getItem(STORED));
  } catch {
    return null;
  }
}

export const portfolio = { ...EMPTY, ...stored() };

let unsaved = {}; // changes that the browser has refused to store
let listener = () => {};

/** Once the base has been edited it is a draft like any other, and that draft is its only copy that counts. */
export function refresh() {
  const { base } = { ...EMPTY, ...stored(), ...unsaved };
  const isStored = base && !("base" in unsaved);
  portfolio.base = isStored ? (recentDraft(base.id)?.project ?? (base.isOwn ? null : base)) : base;
  listener();
}

/** Only one screen is on show, so the latest listener replaces the last. */
export function follow(latest) {
  listener = latest;
  refresh();
}

export function change(changes) {
  Object.assign(portfolio, changes);
  Object.assign(unsaved, changes);
  askToPersist();
  try {
    localStorage.setItem(STORED, JSON.stringify({ ...stored(), ...unsaved }));
    unsaved = {};
  } catch {
    notify("storage", "This browser is not storing the network, so a reload would lose it.", { tone: "unsure" });
  }
  refresh();
}

export const draftOf = (project) => ({
  project,
  alternative: null,
  units: state.units,
  tab: "answer",
  laboratory: null,
});

/** Makes a project the base, and lists it among the drafts, so that it is still there when another replaces it. */
export function keepBase(project) {
  const draft = draftOf({ ...project, isOwn: true });
  if (state.project?.id === project.id) reopen(draft);
  else keepRecent(draft);
  change({ base: structuredClone(draft.project) });
}

/** `rewrite(base)` gives the base's new text, or nothing. It is asked again if another tab changes the base. */
export async function rewriteBase(rewrite) {
  const { base } = portfolio;
  const text = await rewrite(base);
  refresh();
  if (!text || portfolio.base?.id !== base.id) return false;
  if (portfolio.base.text !== base.text) return rewriteBase(rewrite);
  keepBase({ ...portfolio.base, text, isSaved: false });
  return true;
}

/** Take over what another tab has stored, once the tables that it names are loaded. */
async function followOtherTabs() {
  const latest = stored();
  await loadTables(false);
  if (JSON.stringify(stored()) !== JSON.stringify(latest)) return followOtherTabs();
  Object.assign(portfolio, latest, unsaved);
  refresh();
}

export function followChanges() {
  addEventListener("storage", ({ key }) => [STORED, recentKey(portfolio.base?.id)].includes(key) && followOtherTabs());
  // A page that the Back button restores has heard nothing while it was away.
  addEventListener("pageshow", ({ persisted }) => persisted && followOtherTabs());
  // An edit is stored just after it is announced.
  subscribe(() => state.project?.id === portfolio.base?.id && queueMicrotask(refresh));
  refresh();
}

const contents = (files) =>
  Object.fromEntries(
    Object.entries(files)
      .map(([name, id]) => [name, tableData(id)])
      .filter(([, data]) => data != null),
  );

export const projectBody = (base) => base && { text: base.text, files: contents(base.files) };

export const tableBody = ({ table, ...options }) => ({ ...options, data: tableData(table) ?? "" });

export const runBody = ({ table, base, files }) => ({
  table: tableBody(table),
  project: projectBody(base),
  files: contents(files),
});

export const setupOf = ({ table, base, files }) => structuredClone({ table, base, files });

/** Differs whenever the results could. */
export const keyOf = ({ table, base, files }) => JSON.stringify([table, base?.text, base?.files, files]);

/** `kind` is "ranking" or "programme", here and below. */
export const hasResult = (kind) => portfolio[kind]?.format === RESULT_FORMAT && tableData(portfolio[kind].view) != null;

export const isCurrent = (kind) => hasResult(kind) && keyOf(portfolio[kind].setup) === keyOf(portfolio);

export async function keepResult(kind, view, setup) {
  change({ [kind]: { view: await keepTable(JSON.stringify(view)), setup, format: RESULT_FORMAT } });
}
