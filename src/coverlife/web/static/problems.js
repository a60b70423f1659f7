// The project's faults: which field each belongs to, and the list of them above the results.

import { problemText } from "./api.js";
import { byId, fillIfChanged, h } from "./dom.js";
import { labelOf, unbroken } from "./labels.js";
import { state } from "./state.js";

const fields = () => state.form.sections.flatMap((section) => section.fields);

/** The one of the form's `measurements` that a problem is about, if it is about a table. */
export function tableOf({ where = "", file, options = [] }) {
  const tables = (state.form.measurements ?? []).filter(({ text }) => !file || text === file);
  const named = tables.find(({ keys }) => [where, ...options].some((key) => keys.includes(key)));
  return named ?? (file ? tables[0] : undefined);
}

/** The key of the field that can mend a problem. For a fault inside a table, that is the one that names it. */
export function keyOf(problem) {
  const key = (problem.where ?? "").replace(/\.(mean|sd|cov)$/, "");
  if (fields().some((field) => field.key === key)) return key;
  const naming = problem.file && fields().find(({ kind, text }) => kind === "text" && text === problem.file);
  return (tableOf(problem) ?? naming)?.key ?? key;
}

/** Where a problem is mended: in its alternative, or else in its zone, or else under Shared, which is null. */
export function placeOf({ zone, alternative }) {
  const named = (options, wanted) => options.find(({ name }) => name === wanted)?.places[0];
  return named(state.form.alternatives, alternative) ?? named(state.form.zones, zone) ?? null;
}

/** The texts to show at a field of the form that is on show. */
export function faultsAt(key) {
  const { problems, alternative: place, alternatives, zones } = state.form;
  const kind = typeof place === "string" ? "zone" : "alternative";
  const name = [...alternatives, ...zones].find(({ places }) => places[0] === place)?.name;
  return problems
    .filter((problem) => keyOf(problem) === key)
    .filter((problem) => place === null || !problem[kind] || problem[kind] === name || key === "name")
    .map((problem) => {
      const where = problem.where.startsWith(key) ? "" : problem.where;
      return problemText({ ...problem, file: "", where, [kind]: name ? "" : problem[kind] });
    });
}

/** `reveal(problem)` takes the user to where it can be mended. */
export function showProblems(reveal) {
  const problems = state.form?.problems ?? [];
  const item = (problem) => {
    const field = fields().find(({ key }) => key === keyOf(problem));
    const parts = [problem.zone, problem.alternative, field?.label ?? labelOf(problem.where)];
    const place = parts.filter(Boolean).join(", ") || "Project file";
    const text = unbroken(field ? problem.cause : `${problem.cause} ${problem.fix}`);
    return h("li", {}, h("button", { class: "link", onclick: () => reveal(problem) }, place), ": ", text);
  };
  const heading = problems.length > 1 ? `${problems.length} inputs need attention` : "An input needs attention";
  fillIfChanged(
    byId("problems"),
    problems,
    () =>
      problems.length > 0 &&
      h("div", { class: "notice bad" }, h("div", {}, h("b", {}, heading), h("ul", {}, problems.map(item)))),
  );
}
