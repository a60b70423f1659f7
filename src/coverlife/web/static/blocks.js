// The server's tables, sentences, warnings and verdict cards as elements.

import { fillIfChanged, h } from "./dom.js";
import { labelOf, spoken } from "./labels.js";

// Colour is never the only sign.
const SIGNS = { good: "✓", bad: "✕", unsure: "?" };
const TONES = { meets: "good", misses: "bad", "not judged": "unsure" };
const DESIGN_LIFE_AT = 60; // % along the gauge

const badge = (tone, text) =>
  h("span", { class: `badge ${tone}` }, h("span", { "aria-hidden": "true" }, `${SIGNS[tone]} `), text);

// A figure cut off at the edge reads as another figure, so a table that is too wide stacks each row instead.
function stackWhenNarrow(frame) {
  let width = 0;
  const observer = new ResizeObserver(() => {
    if (!frame.isConnected) return observer.disconnect();
    if (frame.clientWidth === width) return;
    width = frame.clientWidth;
    requestAnimationFrame(() => {
      frame.classList.remove("stacked");
      frame.classList.toggle("stacked", frame.scrollWidth > frame.clientWidth);
    });
  });
  observer.observe(frame);
}

function table({ title, columns, rows, labels }) {
  const align = (index) => index >= labels && "figure";
  const content = (text, column) =>
    column === "Verdict" && TONES[text] ? badge(TONES[text], text) : column === "Input" ? labelOf(text) : text;
  const cell = (text, index) =>
    h("td", { class: align(index), "data-label": labelOf(columns[index]) }, content(text, columns[index]));
  const section = h(
    "section",
    { class: "table" },
    h("h3", {}, title),
    h(
      "div",
      { tabindex: "0", role: "group", "aria-label": title },
      h(
        "table",
        {},
        h(
          "thead",
          {},
          h(
            "tr",
            {},
            columns.map((name, index) => h("th", { scope: "col", class: align(index) }, labelOf(name))),
          ),
        ),
        h(
          "tbody",
          {},
          rows.map((row) => h("tr", {}, row.map(cell))),
        ),
      ),
    ),
  );
  stackWhenNarrow(section.lastChild);
  return section;
}

export const block = (each) =>
  each.rows ? table(each) : h("p", { class: `sentence ${each.tone}` }, spoken(each.text));

const LOOKS = { grave: ["Grave warning", "bad"], caution: ["Warning", "unsure"], note: ["Note", "plain"] };

function warning({ severity, text }) {
  const [label, tone] = LOOKS[severity];
  return h("p", { class: `notice ${tone} ${severity}` }, h("b", {}, label), h("span", {}, spoken(text)));
}

/** The first is on show. More would push the chart away, so they fold behind their count. */
function folded([first, ...rest], open) {
  if (!rest.length) return first && warning(first);
  return h(
    "details",
    { class: "notice unsure warnings", open },
    h("summary", {}, h("b", {}, `${rest.length + 1} warnings`), " ", spoken(first.text), " ", h("u", {}, `and ${rest.length} more`)),
    h(
      "ul",
      {},
      rest.map(({ text }) => h("li", {}, spoken(text))),
    ),
  );
}

/** Grave notices come first, and are never folded. */
export function showWarnings(element, { notices = [] } = {}) {
  const grave = notices.filter(({ severity }) => severity === "grave");
  fillIfChanged(element, notices, () => [
    grave.map(warning),
    folded(notices.slice(grave.length), Boolean(element.querySelector("details")?.open)),
  ]);
}

const figures = (list) =>
  h(
    "dl",
    {},
    list.map(({ label, value }) => h("div", {}, h("dt", {}, label), h("dd", {}, value))),
  );

function verdict(each) {
  const share = Math.min(DESIGN_LIFE_AT * (each.share_of_design_life ?? 0), 100);
  return h(
    "div",
    { class: `verdict ${each.tone}` },
    h("div", { class: "heading" }, h("span", {}, each.title), badge(each.tone, each.verdict)),
    h("p", { class: "life" }, h("b", {}, each.service_life), " years of service life"),
    h(
      "div",
      { class: "gauge", "aria-hidden": "true", style: `--share: ${share}%; --goal: ${DESIGN_LIFE_AT}%` },
      h("span", {}, "design life"),
    ),
    figures(each.figures),
  );
}

// A line must not break inside 2.5e-12.
const change = (text) => h("p", {}, text.replace(/(\de)-(?=\d)/g, "$1\u2060-\u2060"));

/** `options` are the form's alternatives, and `choose(index)` shows one's inputs. */
export function cards(list, options, choose) {
  const several = list.length > 1;
  return list.map((card, index) => {
    const changes = options[index]?.name === card.name ? options[index].changes : [];
    const name = h("button", { class: "link", "data-focus": `${index}`, onclick: () => choose(index) }, card.name);
    return h(
      "article",
      { class: `card${several ? "" : " alone"}`, style: several && `--series: ${card.colour}` },
      several && h("h3", {}, name),
      card.verdicts.map(verdict),
      card.figures.length > 0 && figures(card.figures),
      several && h("div", { class: "changes" }, changes.length ? changes.map(change) : "The shared inputs"),
    );
  });
}
