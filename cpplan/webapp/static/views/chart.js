// The report's chart of the line within the page. A plain line has the report's editor. A line with
// sides, machine time, setups or names is judged by the server after each move.

import { enableDragging } from "../../../views/report/scripts/dragging.js";
import { startEditor } from "../../../views/report/scripts/editor.js";
import { h } from "../dom.js";
import { message } from "../parts.js";
import { address, app, change, render, request } from "../session.js";

/** `key` says which line the page in `holder` shows. */
const shown = { holder: null, key: "", editor: null, listening: null, faults: [] };

const nameAt = (index) => app.work.problem.tasks[index]?.[0] ?? null;
const indexOf = (name) => app.work.problem.tasks.findIndex(([own]) => own === name);
const blockOf = (name) => shown.holder?.querySelector(`.task[data-task="${indexOf(name)}"]`);

export const chartHolder = () => h("div", { id: "chart", "data-keep": "chart" });
export const editorFaults = () => (shown.editor ? shown.faults : []);
export const canInsert = () => Boolean(shown.editor);
export const insertStation = () => shown.holder.querySelector("#insert").click();

export function chooseTask(name) {
  app.ui.task = name;
  shown.editor?.choose(name === null ? null : indexOf(name));
  render();
}

export function revealTask(name) {
  chooseTask(name);
  blockOf(name)?.scrollIntoView({ block: "center" });
}

export function sideOf(name) {
  return blockOf(name)?.closest(".station").dataset.side;
}

export function moveTask(task, station, side) {
  if (shown.editor) return shown.editor.move(indexOf(task), station);
  const { dataset } = blockOf(task)?.closest(".station") ?? { dataset: {} };
  if (Number(dataset.station) === station && dataset.side === side) return;
  // The task goes there at once, and the whole chart follows when the server has judged it.
  const column = `.station[data-station="${station}"]${side ? `[data-side="${side}"]` : ""}`;
  shown.holder.querySelector(`${column} .stack`)?.append(blockOf(task));
  shown.key = "";
  change("move", { task, station, side });
}

function startPlain(root, u) {
  const editor = startEditor(root, { u });
  shown.editor = editor;
  root.addEventListener("taskchosen", ({ detail }) => {
    app.ui.task = detail.task;
    render();
  });
  root.addEventListener("linechange", async ({ detail }) => {
    shown.faults = detail.faults;
    const isShown = (work) => {
      if (editor === shown.editor) shown.key = work.chart_key;
    };
    if (await change("edited line", { table: editor.table }, isShown)) return;
    shown.key = "";
    render();
  });
  if (indexOf(app.ui.task) >= 0) editor.choose(indexOf(app.ui.task));
}

function startDetailed(root) {
  const chart = root.querySelector(".yamazumi");
  shown.listening = new AbortController();
  chart.classList.add("editing");
  enableDragging(chart, {
    lift: () => {},
    tap: (index) => chooseTask(app.ui.task === nameAt(index) ? null : nameAt(index)),
    drop: (index, station, side) => moveTask(nameAt(index), station, side),
    signal: shown.listening.signal,
  });
}

function stopChart() {
  shown.editor?.stop();
  shown.listening?.abort();
  Object.assign(shown, { editor: null, listening: null, faults: [] });
}

async function load(holder, key) {
  const answer = await request(address("/file/line.html")).catch((error) => ({ error }));
  const text = answer.error ? "" : await answer.text();
  if (shown.key !== key || shown.holder !== holder) return;
  stopChart();
  const page = new DOMParser().parseFromString(text, "text/html");
  const [root, u, cycles] = ["loads", "u-shape", "cycles"].map((id) => page.getElementById(id));
  const none = answer.error ? message(answer.error) : h("p", {}, "This line has no chart.");
  holder.replaceChildren(...[root ?? none, u, cycles].filter(Boolean));
  if (root?.querySelector("#line-data")) startPlain(root, u);
  else if (root) startDetailed(root);
  holder.dataset.shows = key;
  render();
}

/** Call this after each drawing. It fetches the chart if that is out of date, and marks its tasks. */
export function followChart() {
  const holder = document.getElementById("chart");
  if (holder !== shown.holder) {
    stopChart();
    Object.assign(shown, { holder, key: "" });
  }
  if (!holder) return;
  if (shown.key !== app.work.chart_key && !app.waiting) {
    shown.key = app.work.chart_key;
    holder.dataset.shows = "";
    load(holder, shown.key);
  }
  // The editor's own moves are sent in order, so only another chart must wait for the server.
  holder.inert = !holder.dataset.shows || (!shown.editor && app.waiting > 0);
  for (const block of holder.querySelectorAll(".task[data-task]")) {
    const name = nameAt(block.dataset.task);
    block.classList.toggle("pinned", Object.hasOwn(app.work.pins, name));
    if (!shown.editor) block.classList.toggle("chosen", name === app.ui.task);
  }
}
