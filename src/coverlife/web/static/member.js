// The member drawn to scale. The server sends every year at once, so moving through them asks nothing of it.
// Lengths are in mm, with y downwards from the exposed face as it was built.

import { badge, block } from "./blocks.js";
import { fill, h } from "./dom.js";
import { unbroken } from "./labels.js";

const DETAIL = { width: 520, height: 400, ruler: 58 }; // pixels
const FAR = 5000; // beyond any drawing of a slab
const BAR_SPACING = 5.5; // diameters
const HATCH = { id: "hatch", width: 5, height: 5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
const SHAPES = { slab: "Slab or wall", rectangle: "Rectangular column", circle: "Circular column" };

/** The line that lies `depth` below every exposed face. In a rectangle, it is `corner` deep at the corners. */
function outline({ shape, width, height, faces }, depth, corner = depth) {
  if (shape === "slab") {
    const bottom = faces > 1 ? height - depth : FAR;
    return `M${-FAR} ${depth}H${FAR}V${Math.max(bottom, depth)}H${-FAR}Z`;
  }
  const [across, down] = [width, height ?? width].map((size) => size - 2 * depth);
  const half = Math.min(across, down) / 2;
  if (half <= 0) return "";
  const radius = shape === "circle" ? half : Math.min(Math.max(corner - depth, 0) / (1 - Math.SQRT1_2), half);
  const turn = (x, y) => `a${radius} ${radius} 0 0 1 ${x * radius} ${y * radius}`;
  const [x, y] = [across - 2 * radius, down - 2 * radius];
  return `M${depth + radius} ${depth}h${x}${turn(1, 1)}v${y}${turn(-1, 1)}h${-x}${turn(-1, -1)}v${-y}${turn(1, -1)}Z`;
}

/** The centres of the bars at a cover. They are counted at the mean cover, so that each keeps its place. */
function barCentres({ shape, width, height, faces, bar, cover: mean }, cover) {
  const [depth, spacing] = [cover + bar / 2, BAR_SPACING * bar];
  const count = (length) => Math.max(Math.round(length / spacing), 1);
  const shares = (parts) => Array.from({ length: parts }, (_, index) => index / parts);
  if (shape === "slab") {
    const rows = faces > 1 ? [depth, height - depth] : [depth];
    return rows.flatMap((y) => shares(60).map((share) => [(60 * share - 30) * spacing, y]));
  }
  if (shape === "circle") {
    const [centre, radius] = [width / 2, width / 2 - depth];
    const angles = shares(Math.max(count(Math.PI * (width - 2 * mean)), 6)).map((share) => 2 * Math.PI * share);
    return angles.map((angle) => [centre + radius * Math.sin(angle), centre - radius * Math.cos(angle)]);
  }
  const along = (size) => shares(count(size - 2 * mean - bar)).map((share) => depth + share * (size - 2 * depth));
  return [
    ...along(width).flatMap((x) => [[x, depth], [width - x, height - depth]]),
    ...along(height).flatMap((y) => [[width - depth, y], [depth, height - y]]),
  ];
}

const inPlace = (member, { age }) => member.layers.filter(({ start, end }) => start <= age && age < end);
const isOverlay = ({ top, bottom }) => bottom > top;
const barTone = ({ probabilities }) => (probabilities.some(({ tone }) => tone === "bad") ? "bar corroding" : "bar");

/** The section in one year, as seen through `box`: its left, top, width and height. */
function section(member, year, box, attributes) {
  const line = (look, depth, corner) => h("path", { class: look, d: outline(member, depth, corner) });
  const band = (look, top, bottom, corner) =>
    h("path", { class: look, d: outline(member, top) + outline(member, bottom, corner) });
  const front = (look, { spans, corner }) => spans.map(([top, bottom]) => band(look, top, bottom, corner ?? bottom));
  const bars = (look, cover) =>
    barCentres(member, cover).map(([cx, cy]) => h("circle", { class: look, cx, cy, r: member.bar / 2 }));
  const layers = inPlace(member, year);
  const hasSealedFace = member.shape === "slab" && member.faces === 1 && member.height;
  const [thin, thick] = member.cover_scatter;
  return h(
    "svg",
    { viewBox: box.join(" "), ...attributes },
    layers.some((layer) => !isOverlay(layer)) && line("coating", year.surface),
    hasSealedFace ? band("concrete", year.surface, member.height) : line("concrete", year.surface),
    front("at-fractile", year.at_fractile),
    front("at-means", year.at_means),
    layers.filter(isOverlay).map(({ bottom }) => band("overlay", year.surface, bottom)),
    thick > thin && [band("scatter", thin, thick), bars("thin-bar", thin)],
    bars(barTone(year), member.cover),
  );
}

/** The cover, enlarged, beside a scale of depth. Its extent is the same in every year. */
function detail(member, year) {
  const { shape, width, cover, bar, layers, years } = member;
  const front = years.find(({ age }) => age === member.judged_at).at_fractile;
  const reach = Math.min(Math.max(front.corner ?? 0, ...front.spans.flat()), 3 * cover);
  const bottom = 1.2 * Math.max(member.cover_scatter[1] + bar, reach, ...layers.map((layer) => layer.bottom));
  const top = Math.min(0, ...layers.map((layer) => layer.top)) - 0.05 * bottom;
  const scale = DETAIL.height / (bottom - top);
  const across = DETAIL.width / scale;
  const left = { slab: -across / 4, circle: (width - across) / 2, rectangle: top }[shape];

  const [unit, length] = member.unit;
  const step = [0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 500].find((size) => size * length * scale > 32);
  const ticks = [];
  for (let depth = 0; (depth * length + year.surface - top) * scale < DETAIL.height - 6; depth += step) {
    const y = (depth * length + year.surface - top) * scale;
    ticks.push(h("path", { d: `M${DETAIL.ruler - 6} ${y}h6` }));
    ticks.push(h("text", { x: DETAIL.ruler - 9, y: y + 4 }, depth ? `${depth}` : `0 ${unit}`));
  }
  return h(
    "svg",
    { viewBox: `0 0 ${DETAIL.ruler + DETAIL.width} ${DETAIL.height}`, role: "img", "aria-label": "The cover, to scale" },
    h("pattern", HATCH, h("path", { class: "hatch", d: "M1 0V5" })),
    section(member, year, [left, top, across, bottom - top], { x: DETAIL.ruler, width: DETAIL.width }),
    h("g", { class: "ruler" }, ticks),
  );
}

function wholeSection(member, year) {
  const height = member.height ?? member.width;
  if (!height) return null; // a slab whose thickness is not given
  const [width, margin] = [member.width ?? 2.4 * height, 0.04 * height - year.surface];
  const box = [member.width ? -margin : -width / 2, -margin, width + 2 * margin, height + 2 * margin];
  const attributes = { class: "whole", style: `aspect-ratio: ${box[2] / box[3]}`, "aria-hidden": "true" };
  return section(member, year, box, attributes);
}

function legend(member, year) {
  const entry = (look, name, value) =>
    h("li", {}, h("i", { class: look }), h("span", {}, name, value && [": ", h("b", {}, unbroken(value))]));
  const layers = new Map(inPlace(member, year).map((layer) => [layer.name, isOverlay(layer) ? "overlay" : "coating"]));
  return [
    h("h3", {}, member.threshold),
    h(
      "ul",
      {},
      entry("at-means", "At the mean values", year.at_means.text),
      entry("at-fractile", `At the ${member.fractile}`, year.at_fractile.text),
    ),
    h("h3", {}, SHAPES[member.shape], member.size && `, ${member.size}`),
    h(
      "ul",
      {},
      entry(barTone(year), "Cover", year.cover),
      year.cover_scatter && entry("scatter", "Its scatter", year.cover_scatter),
      [...layers].map(([name, look]) => entry(look, name[0].toUpperCase() + name.slice(1))),
    ),
  ];
}

export function memberDrawing() {
  let member, chosen; // the age that the user has moved to, which is kept while they edit the project
  const years = h("input", { type: "range", "aria-label": "Year", oninput: move });
  const [heading, date, picture, beside] = [h("h2"), h("output"), h("div"), h("div", { class: "legend" })];
  const note = h("p", { class: "sentence quiet" });
  const sheet = h("div", { class: "member", hidden: true });
  fill(sheet, heading, h("div", { class: "years" }, years, date), picture, beside, note);

  function move() {
    chosen = member.years[years.value].age;
    draw();
  }

  function draw() {
    const year = member.years[years.value];
    date.textContent = year.date;
    years.setAttribute("aria-valuetext", [year.date, ...year.probabilities.map(({ text }) => text)].join(". "));
    fill(picture, detail(member, year));
    fill(beside, year.probabilities.map(block), legend(member, year), wholeSection(member, year));
  }

  function show(latest) {
    member = latest;
    sheet.hidden = !member;
    if (!member) return (chosen = undefined);
    const distances = member.years.map(({ age }) => Math.abs(age - (chosen ?? member.judged_at)));
    years.max = distances.length - 1;
    years.value = distances.indexOf(Math.min(...distances));
    fill(heading, `${member.name} `, badge(member.verdict.tone, member.verdict.text));
    note.textContent = member.note;
    draw();
  }

  return { element: h("div", { class: "result" }, sheet), show };
}
