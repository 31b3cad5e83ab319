// The line editor: the drafts so far, the chosen task, and the controls that change them.
// Any page may start it, with `startEditor` at the end of this file.

import { firstDraft, withoutStation, withStationBefore, withTaskAt } from "./drafts.js";
import { enableDragging } from "./dragging.js";
import { judge } from "./judge.js";
import { enableKeys } from "./keys.js";
import { element, LineView } from "./stations.js";
import { showSummary, summaryOf } from "./summary.js";
import { saveTable, tableText } from "./table.js";

// The milliseconds for which stations are tried at a stretch, before the page may answer its user.
const STRETCH = 8;

function readLine(root) {
  const line = JSON.parse(root.querySelector("#line-data").textContent);
  for (const key of ["scale", "unit", "cycle"]) line[key] &&= BigInt(line[key]);
  for (const task of line.tasks) task.times = task.times.map(BigInt);
  return line;
}

class Editor {
  constructor(root, sections) {
    const line = readLine(root);
    Object.assign(this, { root, line, at: 0, chosen: null, listening: new AbortController() });
    this.view = new LineView(line, root, sections);
    this.drafts = [firstDraft(line)];
    this.saved = null;
    this.tabStop = this.view.blocks[line.order.find((task) => task < line.tasks.length)];
  }

  control(id) {
    return this.root.querySelector(`#${id}`);
  }

  tell(type, detail) {
    this.root.dispatchEvent(new CustomEvent(type, { detail, bubbles: true }));
  }

  /** The line as the text of a CSV file, for `verify --line` or `balance --from`. */
  get table() {
    return tableText(this.line, this.verdict);
  }

  /** Stop listening to the window. Call this before the editor's section is replaced. */
  stop() {
    this.listening.abort();
    clearTimeout(this.trying);
  }

  get draft() {
    return this.drafts[this.at];
  }

  change(draft) {
    this.drafts.splice(this.at + 1, Infinity, draft);
    this.root.classList.add("docked");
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
    const control = (id) => this.control(id);
    const focused = document.activeElement;
    this.at = at;
    this.verdict = judge(line, this.draft);
    const { stations } = this.verdict;
    const summary = summaryOf(line, this.verdict);
    this.edited = summary.edited;
    view.show(this.verdict);
    showSummary(this.root, summary);
    control("saved").hidden = this.draft !== this.saved;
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
    // An element loses the focus when it is moved or disabled, and the keys would then go nowhere.
    if (focused !== document.activeElement || focused.disabled) {
      if (focused.matches(".task, button")) this.tabStop.focus({ preventScroll: true });
    }
    const names = (tasks) => tasks.map((task) => line.tasks[task].name);
    this.tell("linechange", {
      ...summary,
      stations: stations.map(({ tasks }) => names(tasks)),
      workers: stations.map(({ workers }) => workers),
      moved: names(this.verdict.changes.moved),
    });
  }

  choose(task) {
    const { view } = this;
    const control = (id) => this.control(id);
    const isNew = task !== this.chosen;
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
    if (isNew) this.tell("taskchosen", { task: this.line.tasks[task]?.name ?? null });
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
      const { faults, unjudged } = judge(line, withTaskAt(line, draft, chosen, to), true);
      column.classList.toggle(
        "fits",
        !unjudged.length && faults.every((fault) => known.has(fault.key)),
      );
    }
    if (columns.length) this.trying = setTimeout(() => this.markFitting(columns));
  }
}

function enableControls(editor) {
  const { line, view } = editor;
  const { signal } = editor.listening;
  const control = (id) => editor.control(id);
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
    control("command").textContent = line.command.join(saveTable(line, editor.verdict));
    editor.saved = editor.draft;
    control("saved").hidden = false;
    control("saved").scrollIntoView({ block: "nearest" });
  });

  function drop(task, to) {
    editor.choose(null);
    editor.move(task, to);
    editor.tabStop.focus({ preventScroll: true });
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
    signal,
  });
}

/**
 * Start the editor in `root`, which is the section `#loads` of a report, and return it.
 *
 * `sections` may have the sections `sheets` and `u`, which are then kept in step. The root gets the
 * event "linechange" at the start and after each change. Its detail has `stations` (the names of
 * their tasks), `workers`, `moved`, and what `summaryOf` gives. The event "taskchosen" has the name
 * of the chosen `task`, or null.
 */
export function startEditor(root, sections = {}) {
  const editor = new Editor(root, sections);
  for (const block of editor.view.blocks) Object.assign(block, { tabIndex: -1, role: "button" });
  enableControls(editor);
  enableKeys(editor);
  editor.goTo(0);
  editor.view.chart.root.classList.add("editing");
  for (const part of root.querySelectorAll(".tools, .panel")) part.hidden = false;
  return editor;
}
