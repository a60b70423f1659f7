// What fills the window: the first screen, a job's own screen, or the project. The address says which,
// so the browser's Back and Reload do as they would on any site.

import { byId, fill } from "./dom.js";
import { dismiss } from "./notices.js";
import { resume, state } from "./state.js";

const PROJECT = "project";
let screens, onProject;

export const isOnProject = () => document.body.dataset.screen === PROJECT;

async function draw({ isLaunch = false } = {}) {
  const name = location.hash.slice(1);
  const build = Object.hasOwn(screens, name) && screens[name];
  const wasElsewhere = !isOnProject();
  document.body.dataset.screen = build ? name : PROJECT;
  byId("screen").hidden = !build;
  byId("workspace").hidden = Boolean(build);
  if (build) {
    if (!wasElsewhere) for (const id of ["project", "applied"]) dismiss(id); // their buttons edit the project
    const element = build();
    fill(byId("screen"), byId("notices"), element);
    byId("screen").scrollTop = 0;
    element.querySelector("h2").focus();
    byId("title").textContent = "";
    document.title = "coverlife";
    byId("back").hidden = !state.project;
    return;
  }
  byId("tabs").after(byId("notices"));
  fill(byId("screen"));
  if (!state.project) await resume(isLaunch);
  else if (wasElsewhere) onProject();
}

/** `name` is "project", or one of the screens. */
export function goTo(name) {
  if (location.hash !== `#${name}`) history.pushState(null, "", `#${name}`);
  return draw();
}

/** `known` builds each screen by its name, as an element with an `h2`. `refresh` redraws the project. */
export function setUpScreens(known, first, refresh) {
  [screens, onProject] = [known, refresh];
  const isLaunch = !location.hash;
  if (isLaunch) history.replaceState(null, "", `#${first}`);
  addEventListener("hashchange", () => draw());
  return draw({ isLaunch });
}
