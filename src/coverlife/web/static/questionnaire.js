// A form of questions, for a new project or an addition. The server says what to ask, given the answers so far.

import { answerBox } from "./answers.js";
import { problemText } from "./api.js";
import { arrange, fill, h } from "./dom.js";
import { unbroken } from "./labels.js";

const PAUSE_MS = 200; // in typing, before the answers are sent

/**
 * `ask()` gives the server's reply, or nothing once it has told the user why not. `onAnswer(changes, file)` hears
 * of each change to `answers`. `layOut(reply, boxOf, groupOf)` places the boxes, which are kept between replies.
 */
export function questionnaire(form, answers, { ask, layOut, onAnswer }) {
  const [boxes, groups] = [new Map(), new Map()];
  const otherFaults = h("div", { role: "alert" });
  let [turn, timer, wasSubmitted] = [0, null, false];

  function answer(changes, file) {
    Object.assign(answers, changes);
    onAnswer?.(changes, file);
    turn += 1;
    form.setAttribute("aria-busy", "true");
    clearTimeout(timer);
    timer = setTimeout(refresh, PAUSE_MS);
  }

  /** Draws the reply and gives it, unless a later answer has overtaken it. */
  async function refresh() {
    clearTimeout(timer);
    const mine = (turn += 1);
    const reply = await ask();
    if (mine !== turn) return null;
    if (reply) draw(reply);
    form.removeAttribute("aria-busy");
    return reply;
  }

  function draw(reply) {
    function boxOf(question) {
      const { id } = question;
      if (!boxes.has(id)) boxes.set(id, answerBox(question, { ...reply.answers, ...answers }, answer));
      const faults = reply.problems.filter(({ where }) => where === id);
      boxes.get(id).update(question, faults, wasSubmitted, id in answers ? null : (reply.answers[id] ?? ""));
      return boxes.get(id).element;
    }
    layOut(reply, boxOf, groupOf);
    complain(reply.problems.filter(({ where }) => !reply.questions.some(({ id }) => id === where)).map(problemText));
  }

  function groupOf(title, elements) {
    if (!groups.has(title)) groups.set(title, h("fieldset", {}, h("legend", {}, title)));
    const group = groups.get(title);
    arrange(group, [group.firstChild, ...elements]);
    return group;
  }

  function complain(texts) {
    const faults = texts.map((text) => h("p", { class: "fault" }, unbroken(text)));
    fill(otherFaults, faults);
  }

  /** Gives the reply if it has its `outcome`, such as "project". Otherwise the caret goes to the first fault. */
  async function submit(outcome) {
    wasSubmitted = true;
    const reply = await refresh();
    if (reply && !reply[outcome]) form.querySelector("[aria-invalid=true]")?.focus();
    return reply?.[outcome] ? reply : null;
  }

  return { otherFaults, answer, refresh, draw, complain, submit };
}

/** The titles of the questions' groups, in order, each with its questions. */
export function byGroup(questions) {
  const titles = new Set(questions.map(({ group }) => group));
  return [...titles].map((title) => [title, questions.filter(({ group }) => group === title)]);
}
