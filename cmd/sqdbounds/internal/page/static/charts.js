// The two charts. Any figure that a reader sees is the server's text.

import { byId, make, setTable, setText } from "./dom.js";

/** @type {Map<string, {plot: uPlot, redraw: () => void}>} */
const drawn = new Map();

/** @param {string} name */
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/**
 * @param {string} label
 * @returns {uPlot.Axis}
 */
function axis(label) {
  const font = "13px system-ui, sans-serif";
  return { label, font, labelFont: font, stroke: colour("soft"), grid: { stroke: colour("line"), width: 1 }, ticks: { show: false } };
}

/**
 * @param {string} id
 * @param {() => Omit<uPlot.Options, "width">} options
 * @param {uPlot.AlignedData} data
 */
function draw(id, options, data) {
  drawn.get(id)?.plot.destroy();
  const cursor = { y: false, drag: { x: false, y: false }, points: { show: false } };
  const plot = new uPlot({ width: byId(id).clientWidth, legend: { show: false }, cursor, ...options() }, data, byId(id));
  drawn.set(id, { plot, redraw: () => draw(id, options, data) });
}

new ResizeObserver(() => {
  for (const [id, { plot }] of drawn) {
    const width = byId(id).clientWidth;
    if (width > 0 && width !== plot.width) plot.setSize({ width, height: plot.height });
  }
}).observe(document.body);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => drawn.forEach(({ redraw }) => redraw()));

/**
 * Marks the answer's pool, and gives the simulated points their intervals.
 * @param {uPlot} plot
 * @param {Chart} chart
 */
function annotate(plot, chart) {
  const { ctx } = plot;
  /** @type {(x: number, from: number, to: number, name: string) => void} */
  const upright = (x, from, to, name) => {
    ctx.strokeStyle = colour(name);
    ctx.beginPath();
    for (const y of [from, to]) ctx.lineTo(plot.valToPos(x, "x", true), plot.valToPos(Math.max(0, Math.min(y, plot.scales.y.max ?? y)), "y", true));
    ctx.stroke();
  };
  ctx.save();
  ctx.setLineDash([]);
  ctx.lineWidth = devicePixelRatio;
  upright(chart.answer, 0, Infinity, "ink");
  for (const { x, simulated, halfWidth } of chart.points) {
    if (simulated !== null && halfWidth !== null) upright(x, simulated - halfWidth, simulated + halfWidth, "simulated");
  }
  ctx.restore();
}

/** @param {Chart} chart */
export function showChart(chart) {
  const { points, labels } = chart;
  // The columns of Point.texts that some point fills.
  const columns = [1, 2, 3].filter((i) => points.some((p) => p.texts[i]));
  const entries = [...columns.map((i) => i - 1), ...(chart.target ? [3] : [])];
  setText("chart-title", chart.yLabel);
  byId("legend").replaceChildren(...entries.map((i) => make("li", labels[i], { class: ["proven", "simulated", "formula", "target"][i] })));
  setTable("points", points.map((p) => [0, ...columns].map((i) => p.texts[i])), ["Pool", ...columns.map((i) => labels[i - 1])]);

  /** @param {number | null | undefined} index */
  const read = (index) => {
    const { texts } = points[index ?? points.findIndex((p) => p.x === chart.answer)];
    setText("readout", [texts[0], ...columns.filter((i) => texts[i]).map((i) => `${labels[i - 1]}: ${texts[i]}`)].join(" · "));
  };
  read(null);

  const none = { show: false };
  draw("delay-plot", () => ({
    height: 290,
    scales: {
      x: { time: false, range: (_, low, high) => (low < high ? [low - (high - low) / 30, high + (high - low) / 30] : [low / 2, low * 1.5]) },
      y: { range: (_, __, high) => [0, Math.min(1.1 * high, chart.top || Infinity)] },
    },
    axes: [
      { ...axis(chart.xLabel), size: 30, ...(chart.byServers && { incrs: [1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((n) => [n, 2 * n, 5 * n]) }) },
      { ...axis(""), label: undefined },
    ],
    series: [
      {},
      { stroke: colour("proven"), width: 1.5, points: { show: true, size: 5, fill: colour("proven") } },
      { stroke: colour("proven"), width: 1.5, points: { show: true, size: 5, fill: colour("proven") } },
      { stroke: colour("simulated"), paths: () => null, points: { show: true, size: 8, fill: colour("simulated") } },
      { stroke: colour("formula"), width: 1.5, dash: [7, 5], points: none },
      { stroke: colour("target"), width: 2, dash: [2, 4], points: none },
    ],
    bands: [{ series: [1, 2], fill: `${colour("proven")}40` }],
    hooks: { draw: [(plot) => annotate(plot, chart)], setCursor: [(plot) => read(plot.cursor.idx)] },
  }), [
    points.map((p) => p.x),
    // A bracket with no upper end runs off the top.
    points.map((p) => p.upper ?? (p.lower === null ? null : 100 * Math.max(chart.top, p.lower))),
    points.map((p) => p.lower),
    points.map((p) => p.simulated),
    points.map((p) => p.asymptotic),
    points.map(() => chart.target || null),
  ]);
}

/** @param {Traffic} traffic */
export function showTraffic(traffic) {
  draw("traffic-plot", () => ({
    height: 190,
    cursor: { show: false },
    scales: { x: { time: false }, y: { range: (_, __, high) => [0, 1.1 * high] } },
    axes: [{ ...axis(traffic.xLabel), size: 30 }, axis(traffic.yLabel)],
    series: [{}, { stroke: colour("formula"), fill: `${colour("formula")}25`, width: 1.5, points: { show: false } }],
  }), [traffic.times, traffic.rates]);
}
