// What an earlier inspection leaves in the project when a new table is put to use.

import { h } from "./dom.js";
import { apply } from "./state.js";

const isOfCovers = (key) => key.startsWith("inspection.cover");
const isOfTests = (key) => key.startsWith("inspection.diffusion");
const isOfCarbonation = (key) => key.startsWith("inspection.carbonation");
const SHARED = ["inspection.age", "inspection.decimal", "inspection.observed"];
const PARTS = {
  "inspection.profiles": {
    name: "The cores in",
    owns: (key) =>
      key.startsWith("inspection.") &&
      ![isOfCovers, isOfTests, isOfCarbonation].some((isOf) => isOf(key)) &&
      !SHARED.includes(key),
  },
  "inspection.covers": { name: "The cover survey in", owns: isOfCovers },
  "inspection.diffusion_tests": { name: "The diffusion tests in", owns: isOfTests },
  "inspection.carbonation": { name: "The carbonation survey in", owns: isOfCarbonation },
  "inspection.observed": { name: "The observation", owns: (key) => key === "inspection.observed" },
};

/**
 * A line for each part that `edits` leave alone, with a button that drops it. `texts` are the form's, by key,
 * and `tables` are those that came with the new one.
 */
export function leftovers(texts, edits, tables) {
  const remains = (key) => texts[key] && !["none", ...tables].includes(texts[key]) && !edits.some((e) => e.key === key);
  return Object.keys(PARTS)
    .filter(remains)
    .map((key) => {
      const { name, owns } = PARTS[key];
      const text = `${name} “${texts[key]}”`;
      const drop = () => {
        const owned = Object.keys(texts).filter(owns);
        apply(owned.map((each) => ({ action: "remove", key: each })));
        button.replaceWith("dropped.");
      };
      const button = h("button", { class: "link", "aria-label": `Drop ${texts[key]}`, onclick: drop }, "Drop");
      return [`${text}: `, button];
    });
}
