// Putting another project on show: a file, an example or a draft.

import { base64Of, call } from "./api.js";
import { byId } from "./dom.js";
import { attempt, dismiss, notify } from "./notices.js";
import { goTo, isOnProject } from "./screens.js";
import { open, state } from "./state.js";
import { chooseTab } from "./tabs.js";

/** `load()` replaces the project. Without a `tab`, the one on show stays unless it is about a table. */
export async function showOpened(load, tab) {
  const wasElsewhere = !isOnProject();
  await load();
  for (const id of ["project", "draft"]) dismiss(id);
  await goTo("project");
  chooseTab(tab ?? (state.tab === "laboratory" && !wasElsewhere ? "run" : state.tab));
  if (wasElsewhere) byId(`tab-${state.tab}`).focus();
}

async function openReply(reply) {
  const opened = await reply;
  await showOpened(() => open(opened), "answer");
  if (opened.notes.length) {
    notify("project", `The project was converted to ${opened.name}. Check these points:`, {
      tone: "unsure",
      items: opened.notes,
    });
  }
}

export const openFiles = (files) =>
  attempt("The project was not opened.", async () => {
    const entries = await Promise.all(files.map(async (file) => [file.name, await base64Of(file)]));
    await openReply(call("open", { files: Object.fromEntries(entries) }));
  });

export const openExample = (name) => attempt("The example was not opened.", () => openReply(call(`examples/${name}`)));
