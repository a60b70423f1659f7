// The draft in the browser. Its text goes to localStorage, which is written at once, so that a reload
// cannot outrun it. Tables go to IndexedDB, which has room for them; the draft holds only their ids.

import { notify } from "./notices.js";

const contents = new Map();
let database;

function warn() {
  const text = "This browser is not storing your work, so a reload would lose it. Save the project.";
  notify("storage", text, { tone: "unsure" });
}

export const draftKey = (id) => `coverlife draft 1 ${id}`;

export function readDraft(id) {
  try {
    const draft = JSON.parse(localStorage.getItem(draftKey(id)));
    return typeof draft?.project?.text === "string" ? draft : null;
  } catch {
    return null;
  }
}

export function writeDraft(id, draft) {
  for (const attempt of [draft, { ...draft, past: [] }]) {
    try {
      return localStorage.setItem(draftKey(id), JSON.stringify(attempt));
    } catch {
      // Full, or forbidden. The history can go before the project does.
    }
  }
  warn();
}

const RECENT = "coverlife recent 1 ";

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** Each project that has been worked on, the latest first. */
export function recentDrafts() {
  try {
    return Object.entries(localStorage)
      .filter(([key]) => key.startsWith(RECENT))
      .map(([, text]) => parsed(text))
      .filter((draft) => typeof draft?.project?.text === "string")
      .sort((one, other) => other.at - one.at);
  } catch {
    return []; // storage is forbidden
  }
}

export const forgetRecent = (id) => localStorage.removeItem(RECENT + id);

/** A draft may be the only copy, so only its owner deletes it. */
export function keepRecent(draft) {
  try {
    localStorage.setItem(RECENT + draft.project.id, JSON.stringify({ at: Date.now(), ...draft }));
  } catch {
    warn();
  }
}

/** A job's answers outlast a reload, or a look at another screen. */
export function keptAnswers(job) {
  try {
    return parsed(sessionStorage.getItem(`coverlife answers ${job}`)) ?? {};
  } catch {
    return {};
  }
}

export function keepAnswers(job, answers) {
  try {
    sessionStorage.setItem(`coverlife answers ${job}`, JSON.stringify(answers));
  } catch {
    warn();
  }
}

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

/** Load the stored tables. With `tidy`, delete those that no draft mentions. */
export function loadTables(tidy) {
  return withTables("readwrite", (store) => {
    const drafts = Object.values(localStorage).join();
    store.openCursor().onsuccess = ({ target: { result: cursor } }) => {
      if (!cursor) return;
      if (tidy && !drafts.includes(cursor.key)) cursor.delete();
      else contents.set(cursor.key, cursor.value);
      cursor.continue();
    };
  }).catch(warn);
}
