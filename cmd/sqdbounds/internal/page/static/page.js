// Reads the form, keeps it in the address, and asks the server.

import { byId, setText, typed } from "./dom.js";
import { show, showStatus, showStopped } from "./view.js";

const form = typed("form", HTMLFormElement);
const picker = typed("log", HTMLInputElement);
const invitation = byId("log-label").textContent ?? "";

/** @param {string} id */
const input = (id) => typed(id, HTMLInputElement);

/** @type {Map<string, File>} */
const files = new Map();
let request = new AbortController();
let asked = "";
/** The chart's axis, once the user has chosen one. */
let against = byId("delay-plot").dataset.against ?? "";

/**
 * Reports whether a field names the file, as in trace:NAME or trace:NAME#OPTIONS.
 * @param {string} id
 * @param {string} name
 */
function names(id, name) {
  const { value } = input(id);
  return `${value.slice(value.indexOf(":") + 1).trim()}#`.startsWith(`${name}#`);
}

const fileFields = ["arrivals", "service", "graph"];
const usedFiles = () => [...files.values()].filter((file) => fileFields.some((id) => names(id, file.name)));

/** Hides the fields that the question has no use for, which leaves them out of the address. */
function fitForm() {
  const find = new FormData(form).get("find");
  for (const field of form.querySelectorAll("div")) {
    if (!field.dataset.unless) continue;
    field.hidden = field.dataset.unless === find;
    field.querySelector("input")?.toggleAttribute("disabled", field.hidden);
  }
}

function readForm() {
  const query = new URLSearchParams();
  for (const [name, value] of new FormData(form)) {
    const text = name === "chart" ? against : String(value).trim();
    if (text) query.set(name, text);
  }
  return query.toString().replace(/%2F|%3A|%2C/g, decodeURIComponent);
}

/**
 * @param {Response} response
 * @returns {AsyncGenerator<View>} the newest of the views that have come, each time that some do
 */
async function* views(response) {
  if (!response.body || response.headers.get("Content-Type") !== "application/x-ndjson") throw new Error(await response.text());
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop() ?? "";
    if (lines.length > 0) yield JSON.parse(lines[lines.length - 1]);
  }
}

/**
 * Asks a question, and cancels the one before it.
 * @param {string} query
 */
async function ask(query) {
  request.abort();
  request = new AbortController();
  asked = query;
  const { signal } = request;
  const used = usedFiles();
  setText("log-label", used.map((file) => file.name).join(", ") || invitation);
  byId("forget").hidden = used.length === 0;
  const body = new FormData();
  for (const file of used) body.append(encodeURIComponent(file.name), file);
  // A browser shows no reply to an upload that is cut off, so the size is checked here too.
  const most = Number(form.dataset.maxUpload);
  if (used.reduce((sum, file) => sum + file.size, 0) > most) {
    show({ problems: [{ field: "log", text: `The page takes ${most / 2 ** 20} MiB of files. Pack the log with gzip, or use the command line.` }] });
    return;
  }

  document.body.classList.add("stale");
  showStatus("Working…", true);
  try {
    const response = await fetch(`/answer?${query}`, { method: "POST", body: used.length > 0 ? body : null, signal });
    for await (const view of views(response)) {
      if (!signal.aborted) show(view);
    }
  } catch (error) {
    if (!signal.aborted) show({ problems: [{ field: "", text: `The request failed (${error}). Is sqdbounds serve still running?` }] });
  }
}

/** @param {boolean} again whether to ask even if nothing has changed */
function update(again) {
  fitForm();
  const query = readForm();
  if (query === asked && !again) return;
  history.replaceState(null, "", `?${query}`);
  ask(query);
}

/**
 * Takes a file that a field already names. Any other is a log, to be used at its own rate.
 * @param {File | undefined} file
 */
function take(file) {
  if (!file) return;
  files.set(file.name, file);
  if (!fileFields.some((id) => names(id, file.name))) {
    input("arrivals").value = `trace:${file.name}`;
    input("arrival-rate").value = input("rho").value = "";
  }
  update(true);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  // Enter in a changed field has asked already.
  update(byId("stop").hidden);
});
form.addEventListener("change", ({ target }) => {
  if (target === picker) {
    take(picker.files?.[0]);
    picker.value = "";
    return;
  }
  // A rate and a load say the same thing, so the newer one stands.
  for (const [id, rival] of [["rho", "arrival-rate"], ["arrival-rate", "rho"]]) {
    if (target === input(id) && input(id).value) input(rival).value = "";
  }
  if (target instanceof HTMLInputElement && target.name === "find") {
    against = "";
    // The pool that was just found is the natural one to ask about.
    const found = /^([\d,]+) servers?$/.exec(byId("headline").textContent ?? "");
    if (found && !input("servers").value) input("servers").value = found[1].replaceAll(",", "");
  }
  update(false);
});
byId("chart").addEventListener("change", () => {
  against = typed("chart", HTMLSelectElement).value;
  update(true);
});
byId("stop").addEventListener("click", () => {
  request.abort();
  showStopped();
});
byId("forget").addEventListener("click", () => {
  for (const id of fileFields) {
    if (usedFiles().some((file) => names(id, file.name))) input(id).value = "";
  }
  files.clear();
  picker.focus();
  update(true);
});

document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  document.body.classList.remove("dragging");
  take(event.dataTransfer.files[0]);
});

// The address goes as it is, so that a name with no field is refused, not dropped.
fitForm();
ask(form.dataset.query ?? "");
