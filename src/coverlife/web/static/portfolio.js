// Joins a network to the rest of the page: its screens, the way back to them, and where a dropped table goes.

import { base64Of, call } from "./api.js";
import { byId, h } from "./dom.js";
import { attempt, dismiss, notify } from "./notices.js";
import { openFiles } from "./opening.js";
import { adoptBase, openAsBase, useAsBase } from "./portfolio-base.js";
import { rankingScreen } from "./portfolio-ranking.js";
import { addNamedFiles, loadMembers, setupScreen } from "./portfolio-setup.js";
import { followChanges, hasResult, portfolio } from "./portfolio-state.js";
import { programmeScreen } from "./programme.js";
import { questionsScreen } from "./questions.js";
import { goTo, isOnProject } from "./screens.js";
import { state, subscribe } from "./state.js";
import { keepAnswers } from "./storage.js";
import { chooseTab, panels } from "./tabs.js";

const [JOB, SETUP] = ["network", "register"];
const TABLE_NAME = /\.(csv|tsv|txt|xlsx|xlsm|xls|ods)$/i;

const isTable = ({ name }) => TABLE_NAME.test(name);
const isMember = () => state.project.id === portfolio.opened && hasResult("ranking");
const isBase = () => state.project.id === portfolio.base?.id;

async function asMembers(files) {
  if (isOnProject() && !isMember()) useAsBase(state.project);
  await loadMembers(files);
  await goTo(SETUP);
}

function asLaboratory(files) {
  if (!isOnProject()) {
    return notify("failure", "A laboratory's table belongs to a project. Choose a job or open a project first.");
  }
  chooseTab("laboratory");
  panels.laboratory.load(files);
}

function ask(files) {
  const answer = (label, use) => {
    const onclick = () => {
      dismiss("table");
      use(files);
    };
    return h("button", { onclick }, label);
  };
  const answers = [answer("A network's members", asMembers), answer("Measurements of one structure", asLaboratory)];
  notify("table", h("div", { class: "group" }, `What does ${files[0].name} hold?`, answers));
  answers[0].focus();
}

/** Files that were dropped or chosen. A table goes where it plainly belongs, and otherwise the user is asked. */
export async function takeFiles(files) {
  const isOnSetup = Boolean(document.querySelector(".network .setup"));
  dismiss("table");
  if (!files.every(isTable)) return isOnSetup ? openAsBase(files) : openFiles(files);
  if (isOnSetup && files.length > 1) return addNamedFiles(files);
  if (isOnSetup) return loadMembers(files);
  await attempt("The table was not read.", async () => {
    const { kind } = await call("portfolio/columns", {
      table: { name: files[0].name, data: await base64Of(files[0]) },
    });
    const isInvited = isOnProject() && state.tab === "laboratory";
    if (kind === "members") await asMembers(files);
    else if (kind === "laboratory" || isInvited) asLaboratory(files);
    else ask(files);
  });
}

/** The base and a member each show the way back. */
function showWayBack(back) {
  back.hidden = !isMember() && !isBase();
  back.textContent = isMember() ? "Back to the members" : "Back to the network";
}

/** Gives the network's screens, by name. */
export function setUpPortfolio({ jobs, examples }) {
  const back = h("button", { class: "for-project", hidden: true, onclick: () => goTo(isMember() ? "ranking" : SETUP) });
  byId("back").after(back);
  followChanges();
  subscribe(() => showWayBack(back));
  const typical = {
    ...jobs.find(({ name }) => name === JOB),
    title: "A typical member",
    outcome: "Each member takes these values, except for those that the register gives it.",
  };
  async function use(opened) {
    await adoptBase(opened, { isSaved: false });
    keepAnswers(JOB, {});
    await goTo(SETUP);
  }
  return {
    [`job/${JOB}`]: () => (hasResult("programme") ? programmeScreen() : setupScreen(examples)),
    [SETUP]: () => setupScreen(examples),
    base: () => questionsScreen(typical, { use }),
    programme: programmeScreen,
    ranking: rankingScreen,
  };
}
