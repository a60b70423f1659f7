// The help under the form: what the input in hand means, and the whole glossary on request.

import { byId, fill, h } from "./dom.js";
import { glossary, termFor, unbroken } from "./labels.js";

/** A term with its symbol and unit, as nodes. */
function headword({ term, symbol, unit }) {
  const [letter, subscript] = symbol.split("_");
  const notation = [letter, subscript && h("sub", {}, subscript), letter && unit && ", ", unit && `in ${unit}`];
  return letter || unit ? [term, " (", notation, ")"] : term;
}

function showGlossary() {
  const topics = [...new Set(glossary().map(({ topic }) => topic))];
  const entries = (topic) =>
    glossary()
      .filter((term) => term.topic === topic)
      .map((term) => [h("dt", {}, headword(term)), h("dd", {}, unbroken(term.meaning))]);
  const dialog = h(
    "dialog",
    { class: "glossary", "aria-label": "Glossary", onclose: () => dialog.remove() },
    h("header", {}, h("h2", {}, "Glossary"), h("button", { onclick: () => dialog.close() }, "Close")),
    topics.map((topic) => [h("h3", {}, topic), h("dl", {}, entries(topic))]),
  );
  document.body.append(dialog);
  dialog.showModal();
}

const [text, link] = [h("span"), h("button", { class: "link", onclick: showGlossary }, "Glossary")];

function about({ key, label, help, sketch, source }) {
  const term = termFor(key);
  const sentences = [help, sketch && `${sketch.caption}.`, source && source !== "coverlife" && `Source: ${source}.`];
  return [
    h("span", {}, h("b", {}, `${label}. `), unbroken(sentences.filter(Boolean).join(" "))),
    term && h("span", {}, h("i", {}, headword(term), ". "), unbroken(term.meaning)),
  ];
}

/** Without a `field`, it says what the help is for. */
export function showHelp(field) {
  if (!link.isConnected) fill(byId("help"), link, text);
  fill(text, field ? about(field) : "The results follow as you type or drag. Each input is explained here.");
}
