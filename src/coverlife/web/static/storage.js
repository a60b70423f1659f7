// Drafts in the browser. Text goes to Web Storage, which is written at once, so that a reload cannot outrun it.
// Tables go to IndexedDB, which has room for them; a draft holds only their ids.
//
// A tab keeps what it has on show in sessionStorage, which no other tab can change. localStorage, which all tabs
// share, has each project that was worked on, and what was last on show anywhere, from which a new tab starts.

import { notify } from "./notices.js";

const ON_SHOW = "coverlife draft 1 ";
const RECENT = "coverlife recent 1 ";
const TABLE_USED = "coverlife table used ";
const TABLE_KEPT_MS = 7 * 24 * 3600 * 1000; // after a tab last had it on show

export const NOT_SAVED = "Not saved to a file";
export const DRAFTS_DO_NOT_LAST =
  "Only a saved file lasts. A browser may delete its drafts, as Safari does after some days without use, and they " +
  `stay behind if coverlife is started on another port than ${location.port}.`;

const contents = new Map();
let database, persistence;

function warn() {
  const text = "This browser is not storing your work, so a reload would lose it. Save the project to a file.";
  notify("storage", text, { tone: "unsure" });
}

/** `area` is "localStorage" or "sessionStorage". Even naming one throws where the browser forbids it. */
function read(area, key) {
  try {
    return JSON.parse(window[area].getItem(key));
  } catch {
    return null;
  }
}

/** Stores the first of the `values` that fits. False if none does. */
function write(area, key, ...values) {
  for (const value of values) {
    try {
      window[area].setItem(key, JSON.stringify(value));
      return true;
    } catch {
      // The storage is full, or forbidden.
    }
  }
  warn();
  return false;
}

/** Asks the browser not to clear the storage by itself. It may refuse, so nothing may count on it. */
export function askToPersist() {
  persistence ??= navigator.storage?.persist?.().catch(() => false);
}

const asDraft = (stored) => (typeof stored?.project?.text === "string" ? stored : null);

/** What this tab had on show for a server, or else what any tab last had. */
export const readOnShow = (server) =>
  asDraft(read("sessionStorage", ON_SHOW + server)) ?? asDraft(read("localStorage", ON_SHOW + server));

export function writeOnShow(server, draft) {
  // The history can go before the project does.
  for (const area of ["sessionStorage", "localStorage"]) write(area, ON_SHOW + server, draft, { ...draft, past: [] });
  // Another tab cannot see this tab's storage, and would take these tables for unused.
  const text = JSON.stringify(draft);
  for (const id of contents.keys()) if (text.includes(id)) write("localStorage", TABLE_USED + id, Date.now());
}

export const recentKey = (id) => RECENT + id;

export const recentDraft = (id) => asDraft(read("localStorage", recentKey(id)));

/** Each project that has been worked on, the latest first. */
export function recentDrafts() {
  try {
    return Object.keys(localStorage)
      .map((key) => key.startsWith(RECENT) && asDraft(read("localStorage", key)))
      .filter(Boolean)
      .sort((one, other) => other.at - one.at);
  } catch {
    return []; // storage is forbidden
  }
}

export const forgetRecent = (id) => localStorage.removeItem(recentKey(id));

/** A draft may be the only copy, so only its owner deletes it. False if it could not be stored. */
export function keepRecent(draft) {
  askToPersist();
  return write("localStorage", recentKey(draft.project.id), { at: Date.now(), ...draft });
}

/** A job's answers outlast a reload, or a look at another screen. */
export const keptAnswers = (job) => read("sessionStorage", `coverlife answers ${job}`) ?? {};

export const keepAnswers = (job, answers) => write("sessionStorage", `coverlife answers ${job}`, answers);

async function withTables(mode, use) {
  database ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("coverlife", 1);
    request.onupgradeneeded = () => request.result.createObjectStore("tables");
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  const transaction = (await database).transaction("tables", mode);
  use(transaction.objectStore("tables"));
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
}

/** Store a table's base64, and give its id. */
export async function keepTable(data) {
  const id = [...contents].find(([, known]) => known === data)?.[0] ?? crypto.randomUUID();
  contents.set(id, data);
  await withTables("readwrite", (store) => store.put(data, id)).catch(warn);
  return id;
}

export const tableData = (id) => contents.get(id);

/** Load the stored tables. With `tidy`, delete those that no draft mentions and no tab has lately used. */
export function loadTables(tidy) {
  return withTables("readwrite", (store) => {
    const drafts = [...Object.values(localStorage), ...Object.values(sessionStorage)].join();
    const isUsed = (id) => drafts.includes(id) || Date.now() - read("localStorage", TABLE_USED + id) < TABLE_KEPT_MS;
    store.openCursor().onsuccess = ({ target: { result: cursor } }) => {
      if (!cursor) return;
      if (tidy && !isUsed(cursor.key)) {
        cursor.delete();
        localStorage.removeItem(TABLE_USED + cursor.key);
      } else contents.set(cursor.key, cursor.value);
      cursor.continue();
    };
  }).catch(warn);
}
