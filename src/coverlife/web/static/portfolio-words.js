// The dialogs that ask what a register leaves open: what a column's words mean, and a value that members lack.
// The server says what to ask, and writes the answers into the base project.

import { call } from "./api.js";
import { arrange, fill, fillIfChanged, h, setOptions } from "./dom.js";
import { attempt, notify } from "./notices.js";
import { counted } from "./portfolio-runs.js";
import { portfolio, projectBody, rewriteBase, tableBody } from "./portfolio-state.js";
import { questionnaire } from "./questionnaire.js";
import { state } from "./state.js";

const USES = [
  ["", "Has these values"],
  ["as base", "As the base project"],
  ["left out", "Leave these members out"],
];
const OFTEN_MEANT = ["concrete.binder", "exposure.preset", "inspection.damaged_share", "cost.importance"];

export const shownWord = (word) => word || "No entry";

const option = ({ key, label }) => h("option", { value: key }, label);

/** The inputs as options of a list, with those in `likely` first. Each is listed once. */
export function inputOptions(targets, likely) {
  const others = targets.filter(({ key }) => !likely.includes(key));
  const group = (label) => h("optgroup", { label }, others.filter((target) => target.group === label).map(option));
  const first = likely.flatMap((wanted) => targets.filter(({ key }) => key === wanted));
  return [first.map(option), [...new Set(others.map((target) => target.group))].map(group)];
}

/** Shows a dialog. `body(isSubmitted)` is the rest of the request, and `saved()` follows once the answers are in. */
function ask({ title, about, content, route, body, layOut, saved }) {
  if (document.querySelector("dialog")) return null;
  const answers = {};
  const request = (base) =>
    call(route, { ...body(isSubmitted), project: projectBody(base), answers, units: state.units });
  let isSubmitted = false;
  const form = h("form", { class: "questions", novalidate: true, "aria-busy": "true", onsubmit: submit });
  const dialog = h("dialog", { class: "meanings", "aria-labelledby": "asked", onclose: () => dialog.remove() }, form);
  const complain = (error) => asking.complain([error.message]);
  const asking = questionnaire(form, answers, { ask: () => request(portfolio.base).catch(complain), layOut });
  const { id } = portfolio.base;

  async function submit(event) {
    event.preventDefault();
    if (portfolio.base?.id !== id) return asking.complain(["Another tab has chosen another base project."]);
    isSubmitted = true;
    if (!(await asking.submit("text")) || !dialog.open) return;
    if (!(await rewriteBase(async (base) => (await request(base)).text).catch(complain))) return;
    dialog.close();
    saved?.();
  }

  const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  const footer = h("footer", {}, h("button", { class: "primary" }, "Save in the base project"), cancel);
  fill(form, h("h2", { id: "asked" }, title), h("p", { class: "about" }, about), content, asking.otherFaults, footer);
  document.body.append(dialog);
  dialog.showModal();
  asking.refresh();
  return asking;
}

/** `about` says who lacks the value. Without a `table`, the value is for all members. */
export function askValue(key, about, table) {
  const content = h("div");
  ask({
    title: "Enter the missing value",
    about,
    content,
    route: "portfolio/value",
    body: () => ({ key, table: table && tableBody(table) }),
    layOut({ questions }, boxOf) {
      const isNew = !content.firstChild;
      arrange(content, questions.map(boxOf));
      if (isNew) content.querySelector("input, select")?.focus();
    },
  });
}

/** `view` is the server's reading of the register, and `column` one of its columns. */
export function askMeanings(column, view, saved) {
  const others = view.columns.filter((other) => other !== column);
  const taken = others.flatMap((other) => [other.key, ...other.gives]);
  const targets = view.targets.filter(({ key }) => !taken.includes(key) && !/\.(mean|sd|cov)$/.test(key));
  const likely = [column.key, ...column.candidates.map((candidate) => candidate.split(" ")[0])];
  let keys = column.gives.length
    ? null
    : likely.filter((key) => targets.some((target) => target.key === key)).slice(0, 1);

  const [chosen, help] = [h("span", { class: "group" }), h("div", { class: "about" })];
  const adder = h("select", {
    "aria-label": "Input that the words give",
    onchange: () => choose([...keys, adder.value]),
  });
  const rows = column.words.map(({ word, members }, number) => {
    const id = `${number}/instead`;
    const use = h("select", { "aria-label": "Use", onchange: () => asking.answer({ [id]: use.value }) });
    const boxes = h("div", { class: "boxes" });
    const name = h("div", {}, h("b", {}, shownWord(word)), h("small", {}, counted(members, "member")));
    const element = h("div", { class: "word", role: "group", "aria-label": shownWord(word) }, name, use, boxes);
    return { id, use, boxes, element };
  });
  const list = h(
    "div",
    {},
    rows.map(({ element }) => element),
  );

  function choose(latest) {
    keys = latest;
    asking.refresh();
  }

  function chip(key) {
    const label = view.targets.find((target) => target.key === key)?.label ?? key;
    const onclick = () => choose(keys.filter((other) => other !== key));
    return h("button", { type: "button", class: "chip", "aria-label": `Remove ${label}`, onclick }, `${label} ×`);
  }

  function layOut({ questions, answers, keys: given }, boxOf) {
    keys = given;
    const offered = targets.filter(({ key }) => !keys.includes(key));
    const prompt = h("option", { value: "" }, keys.length ? "Add another input…" : "Choose an input…");
    fillIfChanged(adder, keys, () => [prompt, inputOptions(offered, OFTEN_MEANT)]);
    fillIfChanged(chosen, keys, () => keys.map(chip));
    const helps = [...new Set(questions.map(({ label, help: text }) => `${label}: ${text}`))];
    fillIfChanged(help, helps, () => helps.map((text) => h("p", {}, text)));
    rows.forEach(({ id, use, boxes }, number) => {
      setOptions(use, USES, answers[id] ?? "");
      arrange(boxes, questions.filter(({ group }) => group === `${number}/`).map(boxOf));
    });
  }

  const asking = ask({
    title: `What the words under “${column.heading || column.letters}” mean`,
    about: "Say it once for each word. It is saved in the base project, and so holds for next year's register too.",
    content: [h("div", { class: "group gives" }, "Each word gives", chosen, adder), help, list],
    route: "portfolio/meanings",
    body: (complete) => ({ column: column.lookup, words: column.words.map(({ word }) => word), keys, taken, complete }),
    layOut,
    saved,
  });
}

/** Makes a change that takes something out of the base, and offers to bring it back. */
export const removeFromBase = (what, rewrite) =>
  attempt(`${what} could not be removed.`, async () => {
    const before = portfolio.base.text;
    if (!(await rewriteBase(rewrite))) return;
    const after = portfolio.base.text;
    const run = async () =>
      (await rewriteBase(({ text }) => text === after && before)) ||
      notify("portfolio", "It cannot be brought back, since the base project has been changed again.");
    notify("portfolio", `${what} is removed from the base project.`, { action: { label: "Bring it back", run } });
  });

export const removeLookup = (column) =>
  removeFromBase(`The lookup for “${column}”`, async (base) => {
    const reply = await call("portfolio/meanings", { project: projectBody(base), column, remove: true });
    return reply.text;
  });
