// The project being edited. Its TOML text is the one source of truth, and only the server changes it.
// An edit waits in `pending`, stored with the text, until the server has written it in.

import { Refused, Unreachable, call, problemText } from "./api.js";
import { dismiss, notify } from "./notices.js";
import { keepRecent, keepTable, loadTables, readOnShow, recentDraft, recentKey, tableData, writeOnShow } from "./storage.js";

const RETRY_MS = 1000;
const ONE_STEP_MS = 1500; // keystrokes in one field this close together are undone together
const MOST_STEPS = 200;
const STORED_STEPS = 10;
const NO_FORM = { alternatives: [], zones: [], cases: [], sections: [], tables: [] };

export const state = {
  // { id, name, title, text, files: { name: table id }, pending: [edit], isServed, isOwn, isSaved }. It is the
  // user's own, and so listed among the drafts, once they have made or edited it. It is saved until its next change.
  project: null,
  past: [],
  future: [],
  alternative: null, // whose form is on show: an alternative's index, "zone 0" for the first zone, or null for Shared
  units: "si",
  tab: "answer",
  laboratory: null, // { name, table, holds, entry, options: { [holds]: options }, where }
  form: null, // the server's description of the project
  settled: false, // whether `form` describes the project as it is now
  online: true,
};

const listeners = [];
const agreed = {}; // by a project's id, its version when this tab last wrote or read its draft
let served, serverId, servedFingerprint, lastStep, synchronising, retry;
let revision = 0;

/** Listeners run in order. `reset` says that even a field being typed in must show the project's value. */
export const subscribe = (listener) => listeners.push(listener);

export function announce(reset = false) {
  for (const listener of listeners) listener(reset);
}

const versionOf = ({ text, files, pending, isSaved = false }) => JSON.stringify([text, files, pending, isSaved]);

/** The project's stored draft, if another tab has changed it since this one last wrote or read it. */
function changedElsewhere() {
  const stored = recentDraft(state.project.id)?.project;
  const isKnown = !stored || [agreed[stored.id], versionOf(state.project)].includes(versionOf(stored));
  return isKnown ? null : stored;
}

const isChangedHere = () => versionOf(state.project) !== agreed[state.project.id];

/** Two tabs have each changed one draft. This tab's becomes a draft of its own, so that both are kept. */
function separate() {
  const [shared, id] = [state.project.id, crypto.randomUUID()];
  for (const step of [state.project, ...state.past, ...state.future]) if (step.id === shared) step.id = id;
  const text =
    "This project was also changed in another tab. This tab goes on with a separate copy, without those changes. " +
    "Both are among the drafts, under New.";
  notify("other-tab", text, { tone: "unsure" });
}

export function store() {
  if (changedElsewhere() && isChangedHere()) separate();
  const { project, alternative, units, tab, laboratory } = state;
  const draft = { project, alternative, units, tab, laboratory };
  const isListed = project.isOwn || recentDraft(project.id);
  if (isListed && !changedElsewhere() && keepRecent(draft)) agreed[project.id] = versionOf(project);
  const past = state.past.slice(-STORED_STEPS);
  const known = Object.fromEntries([...past, project].map(({ id }) => [id, agreed[id]]));
  writeOnShow(serverId, { ...draft, origin: servedFingerprint, past, agreed: known });
}

/** Takes over another tab's changes to this project, unless there are changes here too. True if it did. */
function takeOtherTabsChanges({ evenIfPending = false } = {}) {
  const stored = changedElsewhere();
  // Edits that are still pending are the other tab's to send, while it is there.
  if (!stored || isChangedHere() || (stored.pending.length && !evenIfPending)) return false;
  if (versionOf({ ...stored, isSaved: state.project.isSaved }) !== versionOf(state.project)) {
    remember(null, { isEdit: false });
    notify("other-tab", "This project is also open in another tab. What was changed there is now shown here.");
  }
  state.project = stored;
  agreed[stored.id] = versionOf(stored);
  return true;
}

async function followOtherTabs() {
  await loadTables(false);
  if (state.project && takeOtherTabsChanges()) changed({ reset: true, stored: false });
}

/** Note that the project has been written to a file. `saved` is the payload that was, which edits may have overtaken. */
export function markSaved(saved) {
  state.project.isSaved = !state.project.pending.length && JSON.stringify(saved) === JSON.stringify(payload());
  store();
  announce();
}

export function payload() {
  const files = Object.entries(state.project.files).map(([name, id]) => [name, tableData(id)]);
  return { text: state.project.text, files: Object.fromEntries(files.filter(([, data]) => data != null)) };
}

export function setOnline(online) {
  if (!online) {
    clearTimeout(retry);
    retry = setTimeout(synchronise, RETRY_MS);
  }
  if (online === state.online) return;
  state.online = online;
  const text =
    "The server has stopped. Your edits wait in this browser until you start coverlife serve again on the same " +
    `port, ${location.port}.`;
  if (online) dismiss("offline");
  else notify("offline", text, { tone: "unsure", lasting: true });
  announce();
}

let resetDue = false;

function changed({ reset = false, stored = true } = {}) {
  revision += 1;
  resetDue ||= reset;
  state.settled = false;
  if (stored) store();
  synchronise();
  announce();
}

/** One request at a time, each carrying whatever has been typed since the last. */
function synchronise() {
  synchronising ??= (async () => {
    try {
      while (!(await exchange()));
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
      setOnline(false);
    } finally {
      synchronising = null;
    }
  })();
  return synchronising;
}

/** Sends the pending edits, and takes the text and the form from the reply. True if no edit is left to send. */
async function exchange() {
  const { project, alternative, units } = state;
  const [edits, text, asked] = [project.pending.slice(0, 500), project.text, revision];
  let form;
  try {
    form = await call("edit", { project: payload(), edits, alternative, units });
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    if (edits.length) {
      notify("failure", "That change was not made.", { tone: "bad", items: error.problems.map(problemText) });
      project.pending = project.pending.filter((edit) => !edits.includes(edit));
      resetDue = true;
      return false;
    }
    form = { text, name: "", alternative, problems: error.problems, ...NO_FORM };
  }
  if (state.project !== project) return false;
  const isRetitled = form.is_named && project.title !== form.name;
  project.text = form.text;
  if (isRetitled) project.title = form.name;
  project.pending = project.pending.filter((edit) => !edits.includes(edit));
  if (alternative === state.alternative && units === state.units) {
    state.form = form;
    state.alternative = form.alternative;
    state.settled = asked === revision && !project.pending.length;
    const reset = resetDue;
    resetDue = false;
    announce(reset);
    setOnline(true);
  }
  if (edits.length || isRetitled) store();
  return state.settled;
}

/** Resolves once every edit is in the text. */
export async function caughtUp() {
  if (!state.settled) await synchronise();
  if (state.project.pending.length) throw new Unreachable();
}

/** Adds a step to undo. Edits with the same `step` in quick succession share one. */
function remember(step, { isEdit = true } = {}) {
  const now = performance.now();
  state.project.isOwn ||= isEdit;
  if (!step || step !== lastStep?.step || now - lastStep.at > ONE_STEP_MS) {
    state.past = [...state.past.slice(-MOST_STEPS), structuredClone(state.project)];
  }
  if (isEdit) state.project.isSaved = false;
  state.future = [];
  lastStep = { step, at: now };
}

/** Set an input, by default of the form that is on show, or remove it if the text is empty. */
export function setValue(key, value, alternative = state.form.alternative) {
  const { pending } = state.project;
  remember(`${alternative} ${key}`);
  if (pending.at(-1)?.key === key && pending.at(-1).alternative === alternative) pending.pop();
  pending.push({ action: value.trim() ? "set" : "remove", key, value, alternative });
  changed();
}

/** Make edits as one step. `files` are tables to attach, and `alternative` is the form to show next. */
export function apply(edits, { files, alternative = state.alternative } = {}) {
  remember();
  const { project } = state;
  if (files) {
    const isUsed = ([name]) => !state.settled || state.form.tables.includes(name);
    project.files = { ...Object.fromEntries(Object.entries(project.files).filter(isUsed)), ...files };
  }
  project.pending.push(...edits.map((edit) => ({ ...edit })));
  state.alternative = alternative;
  changed({ reset: true });
}

export function setSource(text) {
  remember("source");
  state.project = { ...state.project, text, pending: [] };
  changed({ reset: true });
}

/** Change the alternative or the units on show. */
export function show(changes) {
  Object.assign(state, changes);
  changed({ reset: true });
}

function travel(from, to) {
  if (!from.length) return;
  const left = structuredClone(state.project);
  to.push(left);
  state.project = from.pop();
  if (state.project.id === left.id) state.project.isSaved = false;
  else takeOtherTabsChanges();
  lastStep = null;
  changed({ reset: true });
}

export const undo = () => travel(state.past, state.future);
export const redo = () => travel(state.future, state.past);

/** Replace the project by one that the server has opened. Undo brings back the last. */
export async function open({ name, text, files, units }, { isOwn = false, isServed = false } = {}) {
  const kept = await Promise.all(Object.entries(files).map(async ([table, data]) => [table, await keepTable(data)]));
  replace({ id: crypto.randomUUID(), name, text, files: Object.fromEntries(kept), pending: [], isOwn, isServed });
  show({ alternative: null, units });
}

function replace(project) {
  if (state.project) remember(null, { isEdit: false });
  // It was chosen as it is, so a stored draft of it is not another tab's change.
  agreed[project.id] = versionOf(recentDraft(project.id)?.project ?? project);
  dismiss("other-tab");
  // Another project's table must not be put to use in this one by mistake.
  Object.assign(state, { project, laboratory: null });
}

/** Return to one of the recent drafts. */
export function reopen({ project, alternative, units, tab, laboratory }) {
  replace(project);
  show({ alternative, units, tab, laboratory });
}

const openServed = () => open(served, { isServed: true });

async function fingerprint(project) {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(JSON.stringify(project)));
  return btoa(String.fromCharCode(...new Uint8Array(digest)));
}

export async function begin(start) {
  [served, serverId, servedFingerprint] = [start.project, start.id, await fingerprint(start.project)];
  await loadTables(true);
  addEventListener("storage", ({ key }) => key === recentKey(state.project?.id) && followOtherTabs());
  // A page that the Back button restores has heard nothing while it was away.
  addEventListener("pageshow", ({ persisted }) => persisted && followOtherTabs());
  // A draft that was stored without these marks would be overwritten by the next project, unlisted.
  const draft = readOnShow(serverId);
  if (draft?.past.length && draft.project.isOwn === undefined) {
    keepRecent({ ...draft, past: [], project: { ...draft.project, isOwn: true } });
  }
}

/** Go on from what this tab had on show, unless the file that the server was given has changed since. */
export async function resume(isLaunch) {
  const draft = readOnShow(serverId);
  // Whoever starts the server on a file wants that file, whatever else they last turned to.
  if (!draft || (isLaunch && draft.project.isServed === false)) return openServed();
  const { project, past, alternative, units, tab, laboratory } = draft;
  Object.assign(state, { project, past, alternative, units, tab, laboratory });
  Object.assign(agreed, draft.agreed ?? { [project.id]: versionOf(project) });
  await loadTables(false);
  takeOtherTabsChanges({ evenIfPending: true });
  const differs = state.project.text !== served.text;
  if (draft.origin !== servedFingerprint && draft.project.isServed !== false) {
    await openServed();
    const action = { label: "Return to the draft", run: undo };
    const text = `${served.name} has changed since you last worked here, so it is shown as it is now.`;
    if (draft.past.length && differs) notify("project", text, { action });
    return;
  }
  show({});
  if (draft.project.isServed !== false && (state.project.pending.length || differs)) {
    const action = { label: `Start again from ${served.name}`, run: openServed };
    notify("project", "This is your draft, restored from this browser.", { action });
  }
}
