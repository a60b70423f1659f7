// Draws the server's Vega-Lite charts. Compiling one costs more than the calculation behind it, so a chart
// whose form is unchanged keeps its view, and only takes new data and new ends for its axes.

import { arrange, byId, h } from "./dom.js";

const AFTER_PAINT_MS = 40;
const RETRY_MS = 2000;
const LETTER_WIDTH = 6.2; // Vega does not wrap a subtitle, so it is given in lines
const HEIGHTS = { min: 200, max: 380, step: 10, frame: 28 }; // of a chart that is fitted to the screen
const LEGEND_BESIDE = { width: 700, lines: 9, letters: 32, offset: 100 }; // the offset clears the targets' labels
const BARS = { height: 22, frame: 90 }; // many bars make a chart taller than the screen has room for
const RESIZE_MS = 150;
let library;

export function loadVega() {
  library ??= new Promise((resolve) => {
    const load = () => document.head.append(h("script", { src: "vega.js", onload: resolve, onerror: retry }));
    const retry = () => setTimeout(load, RETRY_MS);
    load();
  });
  return library;
}

/** A chart as a skeleton that refers to its data and its axes' ends by name, and their values. */
function separate(chart) {
  const [datasets, signals, names] = [{}, {}, new Map()];
  const signal = (value) => {
    // Layers that share an end must share its name, or Vega-Lite would see a conflict.
    if (!names.has(value)) names.set(value, `end_${names.size}`);
    signals[names.get(value)] = value;
    return { expr: names.get(value) };
  };
  const walk = (node, key) => {
    if (Array.isArray(node)) return node.map((item) => walk(item));
    if (node === null || typeof node !== "object" || key === "config") return node;
    if (key === "data" && node.values) {
      const name = `rows_${Object.keys(datasets).length}`;
      datasets[name] = structuredClone(node.values);
      return { name };
    }
    const copy = Object.fromEntries(Object.entries(node).map(([name, value]) => [name, walk(value, name)]));
    if ((key === "x" || key === "y") && node.type === "quantitative" && Array.isArray(node.scale?.domain)) {
      copy.scale.domain = node.scale.domain.map(signal);
    }
    return copy;
  };
  return { skeleton: walk(chart), datasets, signals };
}

/** A plot takes the width it is given. A section is drawn to scale, and panels have sizes of their own. */
function fitted(chart, name, width) {
  if (chart.facet && chart.columns && chart.spec.width) {
    const columns = Math.min(chart.columns, Math.max(Math.round(width / (chart.spec.width + 50)), 1));
    chart = { ...chart, columns };
  }
  if (!chart.layer || name.startsWith("field")) return { ...chart, autosize: { type: "pad", resize: true } };
  const config = {
    ...chart.config,
    title: { ...chart.config.title, limit: width - 10 },
    axisXQuantitative: {
      tickCount: Math.round(width / 80),
      labelOverlap: true,
      labelSeparation: 8,
      ...chart.config.axisXQuantitative,
    },
  };
  const { subtitle } = chart.title ?? {};
  const line = new RegExp(`\\S.{0,${Math.floor(width / LETTER_WIDTH)}}(?=\\s|$)|\\S+`, "g");
  const wrapped = [subtitle ?? []].flat().flatMap((text) => text.match(line) ?? []);
  const title = subtitle ? { ...chart.title, subtitle: wrapped } : chart.title;
  return { ...chart, config, title, width, autosize: { type: "fit-x", contains: "padding", resize: true } };
}

/** What is left of the screen for a figure, less `reserved` pixels, when its panel is scrolled to the top. */
function roomFor(element, reserved) {
  const panels = byId("panels");
  const room = panels.getBoundingClientRect().bottom - element.getBoundingClientRect().top - panels.scrollTop;
  const height = HEIGHTS.step * Math.floor((room - reserved - HEIGHTS.frame) / HEIGHTS.step);
  return Math.min(Math.max(height, HEIGHTS.min), HEIGHTS.max);
}

/** The whole chart within `height`, with its legends beside it. One with no room for them stays as it is. */
function within(chart, height) {
  if (!chart.layer) return chart;
  const names = chart.layer[0].encoding.color?.scale?.domain ?? [];
  const lines = names.reduce((sum, name) => sum + Math.ceil(`${name}`.length / LEGEND_BESIDE.letters), 0);
  if (chart.width < LEGEND_BESIDE.width || lines > LEGEND_BESIDE.lines) return chart;
  const beside = (key, value) => (key === "legend" && value ? { ...value, orient: "right", columns: 1 } : value);
  const moved = JSON.parse(JSON.stringify(chart), beside);
  moved.config.legend.layout = { right: { offset: LEGEND_BESIDE.offset, direction: "vertical", margin: 8 } };
  const { y } = chart.layer[0].encoding;
  if (y?.type === "nominal") height = Math.max(height, BARS.frame + BARS.height * (y.scale?.domain?.length ?? 0));
  return { ...moved, height, autosize: { ...chart.autosize, type: "fit" } };
}

function figure(name) {
  const canvas = h("div");
  const element = h("figure", { "data-chart": name }, canvas);
  let embedded, form;

  async function draw(chart, reserved) {
    const width = Math.max(Math.floor(canvas.clientWidth), 300);
    const sized = fitted(chart, name, width);
    const { skeleton, datasets, signals } = separate(reserved ? within(sized, roomFor(element, reserved())) : sized);
    // Vega warns of each panel that new data leaves empty, so other panels make another chart.
    const panels = chart.facet && new Set(chart.data.values.map((row) => row[chart.facet.field]));
    const latest = JSON.stringify([skeleton, [...(panels ?? [])]]);
    if (latest === form) {
      for (const [key, rows] of Object.entries(datasets)) embedded.view.data(key, rows);
      for (const [key, value] of Object.entries(signals)) embedded.view.signal(key, value);
      await embedded.view.runAsync();
    } else {
      const params = [...(skeleton.params ?? []), ...Object.entries(signals).map(([name, value]) => ({ name, value }))];
      const target = h("div");
      const made = await window.vegaEmbed(
        target,
        { ...skeleton, datasets, params },
        { actions: false, renderer: "svg" },
      );
      embedded?.finalize();
      canvas.replaceChildren(target);
      [embedded, form] = [made, latest];
    }
  }

  return { element, draw, dispose: () => embedded?.finalize() };
}

/**
 * A grid of charts. The first is drawn at once, and the rest after it has been painted. With `reserved()`, which
 * gives the height of what must show beneath it, a chart takes the room that is left on the screen.
 */
export function chartGrid({ reserved } = {}) {
  const element = h("div", { class: "charts" });
  const figures = new Map();
  let charts = {};
  let [queue, turn, width] = [Promise.resolve(), 0, 0];

  function drawFrom(index, mine) {
    const name = Object.keys(charts)[index];
    queue = queue.then(async () => {
      await loadVega();
      if (window.whyNoCharts) return element.replaceChildren(h("p", { class: "sentence quiet" }, window.whyNoCharts));
      if (mine !== turn || !name || !element.clientWidth) return;
      const { element: box, draw } = figures.get(name);
      try {
        await draw(charts[name], reserved);
      } catch (error) {
        return reportError(error); // it stays marked as behind, and later charts can still be drawn
      } finally {
        setTimeout(() => drawFrom(index + 1, mine), index ? 0 : AFTER_PAINT_MS);
      }
      if (mine === turn) box.removeAttribute("aria-busy");
    });
    return queue;
  }

  /** Resolves when the first chart is drawn. */
  function show(latest) {
    charts = latest;
    for (const [name, figure] of figures) {
      if (name in charts) continue;
      figure.dispose();
      figures.delete(name);
    }
    for (const [name, chart] of Object.entries(charts)) {
      if (!figures.has(name)) figures.set(name, figure(name));
      figures.get(name).element.setAttribute("aria-busy", "true");
      figures.get(name).element.classList.toggle("wide", !chart.layer);
    }
    arrange(
      element,
      Object.keys(charts).map((name) => figures.get(name).element),
    );
    return drawFrom(0, (turn += 1));
  }

  new ResizeObserver(() => {
    if (element.clientWidth === width) return;
    width = element.clientWidth;
    if (width) setTimeout(() => show(charts));
  }).observe(element);

  // A message above the panels, or a lower window, leaves the first chart another height.
  let resizing;
  const refit = () => {
    clearTimeout(resizing);
    resizing = setTimeout(() => drawFrom(0, (turn += 1)), RESIZE_MS);
  };
  if (reserved) new ResizeObserver(refit).observe(byId("panels"));

  return { element, show };
}
