// The server's words: the labels of inputs, the cities and the glossary, and how its text is set in the page.

import { h } from "./dom.js";

const UNIT = String.raw`%(?: binder| concrete)?|(?:years?|days?|mm|in|degC|degF|K|\w*[23²³]?/[\w²³]+)(?![\w-])`;
const FIGURE = new RegExp(String.raw`((?:[<>≤≥] )?[-−]?\d(?:[\d.,–]|e[-+]?\d){0,30}(?: × 10[⁻⁰¹²³⁴-⁹]{1,3})?(?: (?:${UNIT}))?)`);

let [labels, places, terms, termPattern] = [{}, [], [], null];

/** `start` is the server's first reply. */
export function learnWords(start) {
  ({ labels, places, glossary: terms } = start);
  // The longest first, so that "nominal cover" is not taken for "cover".
  const names = terms.flatMap(namesOf).sort((one, other) => other.length - one.length);
  termPattern = new RegExp(String.raw`\b(${names.join("|")})\b`, "i");
}

export const cities = () => places;

export const glossary = () => terms;

const namesOf = ({ term, words }) => [term, ...words].map((name) => name.toLowerCase());

/** The glossary's entry for an input, if it has one. */
export const termFor = (key) => terms.find(({ keys }) => keys.includes(key));

export const labelOf = (text) => (Object.hasOwn(labels, text) ? labels[text] : text);

/** The text as nodes, in which no line can end inside a number, or between it and its unit. */
export const unbroken = (text) =>
  text.split(FIGURE).map((part, at) => (at % 2 ? h("span", { class: "unbroken" }, part) : part));

/** The text as nodes, in which each term of the glossary gives its meaning when it is pointed at. */
export const explained = (text) =>
  text.split(termPattern).map((part, at) => {
    const term = at % 2 && terms.find((entry) => namesOf(entry).includes(part.toLowerCase()));
    return term ? h("span", { class: "term", title: `${term.term}. ${term.meaning}` }, part) : unbroken(part);
  });
