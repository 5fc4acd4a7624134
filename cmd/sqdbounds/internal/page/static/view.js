// Puts a view of the answer on the page.

import { showChart, showTraffic } from "./charts.js";
import { byId, make, setTable, setText, typed } from "./dom.js";

/** @type {View} */
let shown = {};

/** @param {View} view */
export function show(view) {
  const before = shown;
  shown = view;
  document.body.classList.remove("stale");
  showProblems(view.problems ?? []);
  setText("headline", view.problems ? "No answer yet" : view.headline);
  for (const key of /** @type {const} */ (["sentence", "basis", "alert", "pool"])) setText(key, view[key]);
  // A line must not break inside a flag.
  if (view.command !== before.command) byId("command").replaceChildren(...(view.command ?? "").split(/( )/).map((word) => (word.startsWith("-") ? make("span", word) : word)));
  byId("basis").dataset.basis = view.basis ?? "";
  setTable("figures", view.figures ?? []);
  byId("notes").replaceChildren(...(view.notes ?? []).map((note) => make("li", note)));

  byId("figures-card").hidden = !view.figures && !view.notes;
  byId("command-card").hidden = !view.command;
  // The last chart stays, faded, until the next, so that its controls keep the focus.
  if (view.chart || !view.working) byId("chart-card").hidden = !view.chart;
  byId("chart-card").classList.toggle("old", !view.chart);
  byId("traffic-card").hidden = !view.traffic;
  typed("save-csv", HTMLButtonElement).disabled = !view.csv;
  typed("save-svg", HTMLButtonElement).disabled = !view.svg;
  if (view.chart) {
    typed("chart", HTMLSelectElement).value = view.chart.byServers ? "servers" : "rho";
    showChart(view.chart);
  }
  if (view.traffic && JSON.stringify(view.traffic) !== JSON.stringify(before.traffic)) showTraffic(view.traffic);
  showStatus(view.working ? `${view.working}…` : "", Boolean(view.working));
}

/** Keeps what has come of the present question, and nothing of the one before. */
export function showStopped() {
  show(document.body.classList.contains("stale") ? {} : { ...shown, working: "" });
  showStatus("Stopped. What is shown holds.", false);
}

/**
 * @param {string} text
 * @param {boolean} busy
 */
export function showStatus(text, busy) {
  setText("working", text);
  byId("stop").hidden = !busy;
  byId("answer").setAttribute("aria-busy", String(busy));
}

/**
 * Puts each problem beside its field, and says so where the answer would be.
 * @param {NonNullable<View["problems"]>} problems
 */
function showProblems(problems) {
  for (const place of document.querySelectorAll(".error")) place.textContent = "";
  for (const input of document.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
  byId("problems").replaceChildren(...problems.map(({ text }) => make("li", text)));
  for (const { field, text } of problems) {
    const place = document.getElementById(`${field}-error`);
    if (!place) continue;
    place.textContent = text;
    place.closest("details")?.setAttribute("open", "");
    byId(field).setAttribute("aria-invalid", "true");
  }
}

for (const [kind, type] of /** @type {const} */ ([["csv", "text/csv"], ["svg", "image/svg+xml"]])) {
  byId(`save-${kind}`).addEventListener("click", () => {
    const href = URL.createObjectURL(new Blob([shown[kind] ?? ""], { type }));
    make("a", "", { href, download: `sqdbounds.${kind}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

byId("copy").addEventListener("click", () => {
  // Off loopback there is no clipboard to write to, and the selection must do.
  getSelection()?.selectAllChildren(byId("command"));
  navigator.clipboard?.writeText(shown.command ?? "").catch(() => {});
});
