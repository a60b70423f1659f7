// A network's requests: quick readings, and long runs with their progress. Also the heading that its screens share.

import { Refused, Unreachable, call } from "./api.js";
import { h } from "./dom.js";
import { dismiss, notify } from "./notices.js";
import { portfolio, refresh } from "./portfolio-state.js";

const SCREENS = { register: "Register and base project", programme: "Programme of works", ranking: "Members today" };
const SECONDS_TO_JUDGE = 5; // before that, the workers' start would inflate the estimate
const QUICK_MS = 700;
const RETRY_MS = 1000;
const STALE = "The register, the base project or the budget has changed since this was run.";

/** By the name of its screen, { title, share, started, stop } for each run that is going on. */
export const running = {};

export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export const fileStem = ({ table }) => table.name.replace(/\.[^.]*$/, "");

export const sourceOf = ({ table }, { result }) => `${table.name}, with the base project “${result.name}”`;

export const blobOf = (base64, type) =>
  new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], { type });

export const WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

export function heading(current, ...actions) {
  const link = ([name, title]) => h("a", { href: `#${name}`, "aria-current": name === current && "page" }, title);
  return h(
    "header",
    {},
    h("h2", { tabindex: "-1" }, "Manage a network"),
    h("nav", { "aria-label": "Network" }, Object.entries(SCREENS).map(link)),
    h("div", { class: "group" }, actions),
  );
}

/**
 * Keeps the server's reading of something up with it. `receive(view, problems)` gets one or the other.
 * Unlike a project's `requester`, it waits for a stopped server by itself, since no project need be open.
 */
export function reading(route, receive) {
  let wanted, answered;

  async function ask(own) {
    if (own !== wanted) return;
    const reply = await call(route, own.body, own.controller.signal).catch((error) => error);
    if (own !== wanted) return;
    if (reply instanceof Unreachable) {
      notify("unreachable", reply.message, { tone: "unsure", lasting: true });
      return setTimeout(() => ask(own), RETRY_MS);
    }
    dismiss("unreachable");
    answered = own.key;
    if (reply instanceof Refused) receive(null, reply.problems);
    else receive(reply, null);
    refresh();
  }

  return {
    /** `key` is any text that differs whenever the reading would. */
    want(key, makeBody) {
      if (key === wanted?.key) return;
      wanted?.controller.abort();
      wanted = { key, body: makeBody(), controller: new AbortController() };
      ask(wanted);
    },
    has: (key) => answered === key,
  };
}

async function* reports(route, body, signal) {
  const headers = { "Content-Type": "application/json", "Coverlife-Page": "1" };
  const response = await fetch(`api/${route}`, { method: "POST", headers, body: JSON.stringify(body), signal });
  if (response.headers.get("Content-Type")?.startsWith("application/json")) yield await response.json();
  if (response.bodyUsed) return;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = part.value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

/** Runs a route in place of the screen's last run. Gives the last report's `outcome`, or null if it was stopped. */
export async function run(screen, { title, route, body, outcome }) {
  running[screen]?.stop();
  const controller = new AbortController();
  const own = (running[screen] = { title, share: 0, started: performance.now(), stop: () => controller.abort() });
  let last;
  try {
    refresh();
    for await (last of reports(route, body, controller.signal)) {
      own.share = last.share ?? 0;
      refresh();
    }
  } catch {
    // It was stopped, or the connection was lost. Either way there is no last line.
  } finally {
    if (running[screen] === own) delete running[screen];
    queueMicrotask(refresh);
  }
  if (controller.signal.aborted) return null;
  if (last?.problems?.length) throw new Refused(last.problems);
  if (!last?.[outcome]) throw new Unreachable();
  return last[outcome];
}

function progressText({ title, share, started }) {
  const seconds = (performance.now() - started) / 1000;
  if (seconds < SECONDS_TO_JUDGE || share === 0 || share === 1) return `${title}…`;
  const left = (seconds * (1 - share)) / share;
  const time = left < 90 ? counted(5 * Math.ceil(left / 5), "second") : counted(Math.round(left / 60), "minute");
  return `${title}, about ${time} left`;
}

/**
 * A screen's line of progress, or else its offer to run. `update(hasResult, isCurrent)` redraws it.
 * `label` names the button that calls `start`.
 */
export function runLine(screen, label, start) {
  const [bar, text] = [h("progress", { "aria-label": "Progress" }), h("span")];
  const button = h("button", { type: "button", onclick: () => (running[screen] ? running[screen].stop() : start()) });
  const element = h("div", { class: "notice run-line" }, button, bar, text);

  function update(hasResult, isCurrent) {
    const now = running[screen];
    const isReady = Boolean(portfolio.table && portfolio.base);
    const idle = isReady
      ? hasResult
        ? STALE
        : "It has not been run yet."
      : "Choose a register and a base project first.";
    // A quick answer must not make the screen jump.
    element.hidden = isCurrent && !(now && performance.now() - now.started > QUICK_MS);
    element.classList.toggle("unsure", hasResult && !now);
    element.classList.toggle("plain", !hasResult || Boolean(now));
    button.textContent = now ? "Stop" : label;
    button.hidden = !now && !isReady;
    [bar.hidden, bar.value] = [!now, now?.share ?? 0];
    text.textContent = now ? progressText(now) : idle;
  }

  return { element, update };
}
