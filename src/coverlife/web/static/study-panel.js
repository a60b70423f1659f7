// A panel that shows one study and follows the inputs. Its last good result stays on show, marked as such.

import { problemText } from "./api.js";
import { fill, fillIfChanged, h } from "./dom.js";
import { unbroken } from "./labels.js";
import { requester } from "./requests.js";
import { payload, state } from "./state.js";

const STATUS = {
  updating: "Calculating…",
  stale: "Out of date: this is the last good result, not that of the inputs now shown.",
};

export function refusal(problems) {
  const items = problems?.map((problem) => h("li", {}, unbroken(problemText(problem))));
  return items && h("div", { class: "notice bad" }, h("ul", {}, items));
}

/** Marks a panel as "fresh", "updating" or "stale". */
export function statusLine(panel) {
  const element = h("p", { class: "status", role: "status" });
  return {
    element,
    set(status, hasResult) {
      panel().dataset.state = status;
      const text = status === "stale" && !hasResult ? "" : (STATUS[status] ?? ""); // a notice says what stops it
      // Over a result, a line that came and went with each edit would make the page jump.
      element.classList.toggle("brief", status === "updating" && hasResult);
      fillIfChanged(element, text, () => text && h("span", {}, text));
    },
  };
}

/**
 * `result` draws the route's replies: it has an `element`, `show(reply, isCurrent)` its `drawers` and perhaps
 * `options()`. `controls` has an element, `update()` and `options()` for the request.
 */
export function studyPanel(route, result, { intro, controls } = {}) {
  const refused = h("div");
  const bar = h("progress", { "aria-label": "Progress" });
  const doing = h("span", {}, STATUS.updating);
  const working = h("p", { class: "working", hidden: true }, bar, doing);
  const status = statusLine(() => element);
  const lead = (intro || controls) && h("div", { class: "lead" }, intro && h("p", {}, intro), controls?.element);
  const element = h("div", {}, status.element, lead, working, refused, result.element, result.drawers.element);
  const requests = requester(route, receive, mark, progressed);
  let [hasResult, isRefused, projectId] = [false, false, null];

  const options = () => ({ units: state.units, ...controls?.options(), ...result.options?.() });
  const key = () => JSON.stringify([state.project.id, state.project.text, state.project.files, options()]);
  const isCurrent = () => !state.project.pending.length && requests.has(key());

  function progressed(share) {
    if (element.dataset.state !== "updating") return;
    bar.value = share;
    working.hidden = false;
    doing.hidden = !hasResult; // the status line says it
  }

  function receive(view, problems) {
    isRefused = Boolean(problems);
    fill(refused, refusal(problems));
    if (!view) return;
    hasResult = true;
    return result.show(view, isCurrent);
  }

  function mark() {
    const isStuck = !state.online || state.form?.problems.length > 0;
    const before = element.dataset.state;
    let now = isStuck ? "stale" : "updating";
    if (isCurrent()) now = "fresh";
    if (requests.has(key()) && isRefused) now = "stale";
    status.set(now, hasResult);
    if (now === before) return;
    working.hidden = true;
    bar.removeAttribute("value");
  }

  function update() {
    const { form, project } = state;
    if (projectId !== project.id) {
      // Another project's result would not be stale, but wrong.
      [projectId, hasResult] = [project.id, false];
      fill(refused);
      requests.forget();
      result.show(null);
      result.drawers.close();
    }
    if (form?.text === project.text) {
      if (form.sections.length) controls?.update();
      if (form.problems.length || !state.online) requests.rest();
      else requests.want(key(), () => ({ project: payload(), ...options() }));
    }
    mark();
    if (form) result.drawers.update();
  }

  function rest() {
    requests.rest();
    result.drawers.rest();
  }

  controls?.element.addEventListener("input", update);
  result.drawers.row.addEventListener("click", update);
  return { element, update, rest };
}
