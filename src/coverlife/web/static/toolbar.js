// Opening, saving, reports, units and undo, with their keyboard shortcuts and drag and drop.

import { call } from "./api.js";
import { byId, chooseFiles, download, fill, h } from "./dom.js";
import { attempt, notify } from "./notices.js";
import { openExample } from "./opening.js";
import { takeFiles } from "./portfolio.js";
import { openReportMenu, setUpHeadings, showHeadings, writeReport } from "./report.js";
import { goTo, isOnProject } from "./screens.js";
import { caughtUp, markSaved, payload, redo, show, state, undo } from "./state.js";
import { DRAFTS_DO_NOT_LAST, NOT_SAVED } from "./storage.js";

const all = (selector) => [...document.querySelectorAll(selector)];
const LONGEST_STEM = 80;

const unsaved = h("span", { id: "unsaved", class: "badge unsure for-project", title: DRAFTS_DO_NOT_LAST, hidden: true }, NOT_SAVED);

export const chooseProject = () => chooseFiles(takeFiles, true);

/** The project's name as any system accepts it for a file. One without a name keeps that of its file. */
function stem() {
  const words = state.form?.is_named && state.form.name.match(/[\p{L}\p{M}\p{N}]+/gu);
  if (!words) return state.project.name.replace(/\.[^.]*$/, "");
  return [...words.join("-")].slice(0, LONGEST_STEM).join("");
}

/** A project that names tables is saved as a zip with them, since the file alone would not run. */
const save = () =>
  attempt("The project was not saved, so your edits are only in this browser.", async () => {
    await caughtUp();
    const saved = payload();
    const { text, files } = saved;
    // Text that cannot be read does not say which tables it needs, so it takes them all.
    const isNeeded = ([name]) => !state.settled || !state.form.sections.length || state.form.tables.includes(name);
    const tables = Object.fromEntries(Object.entries(files).filter(isNeeded));
    const names = Object.keys(tables).join(" and ");
    if (names) {
      download(await call("export/zip", { project: { text, files: tables }, name: `${stem()}.toml` }), `${stem()}.zip`);
      notify("project", `${stem()}.zip holds the project with ${names}. Open it here, or unpack it for the commands.`);
    } else download(new Blob([text], { type: "application/toml" }), `${stem()}.toml`);
    markSaved(saved);
  });

function closeMenus(except) {
  for (const menu of all(".menu[open]")) {
    if (menu === except) continue;
    if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
    menu.open = false;
  }
}

function shortcut(event) {
  if (document.querySelector("dialog")) return; // its answers are for the project as it is
  if (event.key === "Escape") return closeMenus();
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const isTyping = event.target.matches("input[type=text], textarea"); // a box has its own undo
  const history = isTyping ? {} : { z: event.shiftKey ? redo : undo, y: redo };
  const ofProject = isOnProject() ? { s: save, p: openReportMenu, ...history } : {};
  const action = { o: chooseProject, ...ofProject }[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

function drop(event) {
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  takeFiles(files);
}

export function setUpToolbar(examples) {
  const example = ({ value, label }) => h("button", { onclick: () => openExample(value) }, label);
  fill(byId("examples"), examples.map(example));
  byId("example").after(unsaved);
  byId("new").onclick = () => goTo("start");
  byId("back").onclick = () => goTo("project");
  byId("skip").onclick = (event) => {
    event.preventDefault(); // the address names the screen
    byId("results").focus();
  };
  byId("open").onclick = chooseProject;
  byId("save").onclick = save;
  byId("undo").onclick = undo;
  byId("redo").onclick = redo;
  for (const button of all("[data-report]")) button.onclick = () => writeReport(button.dataset.report, stem);
  setUpHeadings();
  for (const button of all("[data-units]")) button.onclick = () => show({ units: button.dataset.units });
  addEventListener("click", ({ target }) => closeMenus(target.closest("summary, #report-headings")?.closest(".menu")));
  addEventListener("focusin", ({ target }) => closeMenus(target.closest(".menu")));
  addEventListener("keydown", shortcut);
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", drop);
}

export function showToolbar() {
  if (!isOnProject()) return;
  showHeadings();
  unsaved.hidden = !state.project.isOwn || Boolean(state.project.isSaved);
  byId("example").hidden = !state.form?.example;
  byId("example").title = `Some values are still those of the example: ${state.form?.example}`;
  const name = state.form?.name || state.project.name;
  byId("title").textContent = name;
  document.title = `${name} – coverlife`;
  // Without the server the form cannot be redrawn, and would no longer show the project.
  byId("undo").disabled = !state.past.length || !state.online;
  byId("redo").disabled = !state.future.length || !state.online;
  for (const button of all("[data-units]")) {
    button.setAttribute("aria-pressed", button.dataset.units === state.units);
    button.disabled = !state.online;
  }
}
