// The line editor: the drafts so far, the chosen task, and the controls that change them.

import { withoutStation, withStationBefore, withTaskAt } from "./drafts.js";
import { enableDragging } from "./dragging.js";
import { judge } from "./judge.js";
import { MOST_STEPS } from "./order.js";
import { element, LineView } from "./stations.js";
import { prepareSummary, showSummary } from "./summary.js";
import { saveTable } from "./table.js";

const control = (id) => document.getElementById(id);
// The milliseconds for which stations are tried at a stretch, before the page may answer its user.
const STRETCH = 8;

function readLine() {
  const line = JSON.parse(control("line-data").textContent);
  for (const key of ["scale", "unit", "cycle"]) line[key] &&= BigInt(line[key]);
  for (const task of line.tasks) task.times = task.times.map(BigInt);
  return line;
}

class Editor {
  constructor(line) {
    this.line = line;
    this.view = new LineView(line);
    this.drafts = [{ station: line.station, workers: line.workers, names: line.names }];
    this.at = 0;
    this.saved = this.draft;
    this.chosen = null;
    this.tabStop = this.view.blocks[line.order.find((task) => task < line.tasks.length)];
  }

  get draft() {
    return this.drafts[this.at];
  }

  change(draft) {
    this.drafts.splice(this.at + 1, Infinity, draft);
    this.goTo(this.at + 1);
  }

  move(task, to) {
    const possible =
      to >= 1 && to <= this.verdict.stations.length + 1 && to !== this.draft.station[task];
    if (possible) this.change(withTaskAt(this.line, this.draft, task, to));
  }

  goTo(at) {
    if (!this.drafts[at]) return;
    const { line, view } = this;
    const focused = document.activeElement;
    this.at = at;
    this.verdict = judge(line, this.draft);
    const { stations } = this.verdict;
    const moves = line.station.filter((own, task) => own !== this.draft.station[task]).length;
    this.edited =
      moves > 0 ||
      stations.some(({ tasks, workers }, at) => tasks.length && workers !== line.workers[at]);
    view.show(this.verdict, this.draft);
    showSummary(line, this.verdict, moves, this.edited);
    if (focused?.matches(".task")) focused.focus({ preventScroll: true });
    control("undo").disabled = at === 0;
    control("redo").disabled = at === this.drafts.length - 1;
    control("reset").disabled = !this.edited;
    if (line.names || control("target").length !== stations.length + 1) {
      const options = stations.map(({ number, label }) => new Option(`station ${label}`, number));
      control("target").replaceChildren(
        ...options,
        new Option("a new station", stations.length + 1),
      );
    }
    this.choose(this.chosen);
  }

  choose(task) {
    const { view } = this;
    view.blocks[this.chosen]?.classList.remove("chosen");
    this.chosen = task;
    view.blocks[task]?.classList.add("chosen");
    view.chart.root.classList.toggle("choosing", task !== null);
    this.tabStop.tabIndex = -1;
    this.tabStop = view.blocks[task] ?? this.tabStop;
    this.tabStop.tabIndex = 0;
    control("chosen").value = task ?? "";
    control("target").value = this.draft.station[task] ?? 1;
    control("target").disabled = control("insert").disabled = task === null;
    for (const column of view.columns) {
      const foot = column.querySelector(".foot");
      const button =
        foot.querySelector("button") ??
        foot.appendChild(element("button", { type: "button", tabIndex: -1 }));
      const removes = task === null && column.classList.contains("empty");
      const text = removes ? "Remove" : "Move here";
      if (button.textContent !== text) button.textContent = text;
      button.tabIndex = removes ? 0 : -1;
      column.classList.remove("fits");
    }
    clearTimeout(this.trying);
    if (task !== null) this.trying = setTimeout(() => this.markFitting(view.columns));
  }

  /** Mark the stations that would take the chosen task without a new fault, a few at a time. */
  markFitting(columns) {
    const { line, draft, chosen, verdict } = this;
    const known = new Set(verdict.faults.map((fault) => fault.key));
    const end = performance.now() + STRETCH;
    while (columns.length && performance.now() < end) {
      const column = columns.shift();
      const to = Number(column.dataset.station);
      const load = (verdict.stations[to - 1]?.loads[0] ?? 0n) + line.tasks[chosen].times[0];
      if (
        to === draft.station[chosen] ||
        (line.cycle !== null && load > line.cycle * BigInt(line.parallel))
      )
        continue;
      const { faults, unjudged } = judge(
        line,
        withTaskAt(line, draft, chosen, to),
        MOST_STEPS / 20,
      );
      column.classList.toggle(
        "fits",
        !unjudged.length && faults.every((fault) => known.has(fault.key)),
      );
    }
    if (columns.length) this.trying = setTimeout(() => this.markFitting(columns));
  }
}

function enableKeys(editor) {
  const { view } = editor;

  function walk(task, step) {
    const all = editor.verdict.stations.flatMap((station) => station.tasks);
    editor.choose(all[all.indexOf(task) + step] ?? task);
  }

  function shift(task, step) {
    editor.choose(task);
    editor.move(task, editor.draft.station[task] + step);
  }

  const toggle = (task) => editor.choose(editor.chosen === task ? null : task);
  const keys = {
    ArrowLeft: (task) => shift(task, -1),
    ArrowRight: (task) => shift(task, 1),
    ArrowUp: (task) => walk(task, 1),
    ArrowDown: (task) => walk(task, -1),
    Enter: toggle,
    " ": toggle,
    Escape: () => editor.choose(null),
  };
  view.chart.root.addEventListener("keydown", (event) => {
    if (
      !event.target.matches(".task") ||
      !keys[event.key] ||
      event.ctrlKey ||
      event.metaKey ||
      event.altKey
    )
      return;
    event.preventDefault();
    keys[event.key](Number(event.target.dataset.task));
    editor.tabStop.focus({ preventScroll: true });
    editor.tabStop.scrollIntoView({ block: "nearest" });
  });
  addEventListener("keydown", (event) => {
    const step = { z: event.shiftKey ? 1 : -1, y: 1 }[event.key.toLowerCase()];
    if (!step || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    editor.goTo(editor.at + step);
  });
}

function enableControls(editor) {
  const { line, view } = editor;
  const on = (id, action, type = "click") => control(id).addEventListener(type, action);
  control("chosen").append(...line.tasks.map((task, at) => new Option(task.label, at)));
  on("chosen", ({ target }) => editor.choose(target.value ? Number(target.value) : null), "change");
  on("target", ({ target }) => editor.move(editor.chosen, Number(target.value)), "change");
  on("insert", () =>
    editor.change(withStationBefore(editor.draft, editor.draft.station[editor.chosen])),
  );
  on("undo", () => editor.goTo(editor.at - 1));
  on("redo", () => editor.goTo(editor.at + 1));
  on("reset", () => editor.change(editor.drafts[0]));
  on("save", () => {
    saveTable(line, editor.verdict);
    editor.saved = editor.draft;
    control("saved").hidden = false;
    control("saved").scrollIntoView({ block: "nearest" });
  });
  addEventListener(
    "beforeunload",
    (event) => editor.edited && editor.draft !== editor.saved && event.preventDefault(),
  );

  function drop(task, to) {
    editor.choose(null);
    editor.move(task, to);
  }

  view.chart.root.addEventListener("click", ({ target }) => {
    if (!target.matches(".foot button")) return;
    const at = Number(target.closest(".station").dataset.station);
    if (editor.chosen === null) editor.change(withoutStation(editor.draft, at));
    else drop(editor.chosen, at);
  });
  enableDragging(view.chart.root, {
    lift: (task) => editor.choose(task),
    tap: (task) => editor.choose(editor.chosen === task ? null : task),
    drop,
  });
}

function startEditor() {
  const editor = new Editor(readLine());
  for (const block of editor.view.blocks) Object.assign(block, { tabIndex: -1, role: "button" });
  prepareSummary();
  enableControls(editor);
  enableKeys(editor);
  editor.goTo(0);
  editor.view.chart.root.classList.add("editing");
  for (const part of document.querySelectorAll(".tools, .panel")) part.hidden = false;
}

startEditor();
