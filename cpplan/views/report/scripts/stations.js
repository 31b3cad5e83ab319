// Keeping the chart, the U and the station sheets in step with a verdict.

import { counted, share, spell } from "./wording.js";

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function fill(root, fields) {
  for (const spot of root.querySelectorAll("[data-field]")) {
    const text = fields[spot.dataset.field];
    if (text !== undefined && spot.textContent !== text) spot.textContent = text;
  }
}

/** One element for each station, in which each `holder` has an element for each of its tasks. */
class Stations {
  constructor(root, kind, holder, template) {
    Object.assign(this, { root, kind, holder, template });
    this.items = [...root.querySelectorAll(kind)];
    this.tasks = [];
    for (const item of root.querySelectorAll("[data-task]")) {
      this.tasks[item.dataset.task] ??= [];
      this.tasks[item.dataset.task].push(item);
    }
  }

  blank() {
    return this.template.content.querySelector(this.kind).cloneNode(true);
  }

  resize(count) {
    while (this.items.length > count) this.items.pop().remove();
    while (this.items.length < count) {
      const item = this.blank();
      this.items.at(-1).after(item);
      this.items.push(item);
    }
  }

  /** `contents` has the elements of each holder. */
  show(station, fields, contents) {
    const item = this.items[station.number - 1];
    item.dataset.station = station.number;
    item.style.setProperty("--workers", station.workers);
    item.classList.toggle("over", station.idle < 0n);
    item.classList.toggle("crewed", station.workers > 1);
    item.classList.toggle("empty", !station.tasks.length);
    item.querySelectorAll(this.holder).forEach((holder, at) => {
      holder.replaceChildren(...contents(at));
    });
    fill(item, fields);
  }
}

export class LineView {
  /** `root` holds the chart. The sections with the `sheets` and the `u` may be left out. */
  constructor(line, root, { sheets, u }) {
    Object.assign(this, { line, root });
    const blank = root.querySelector("#blank");
    this.chart = new Stations(root.querySelector(".yamazumi"), ".station", ".stack", blank);
    this.sheets =
      sheets && new Stations(sheets, ".sheet", "tbody", sheets.querySelector("template"));
    this.bands = u && new Stations(u, ".band", ".leg", blank);
    this.blocks = this.chart.tasks.map(([block]) => block);
    this.spare = this.chart.blank();
    this.spare.classList.add("spare");
    fill(this.spare, { name: "New station" });
    this.chart.root.append(this.spare);
    this.shown = [];
  }

  get columns() {
    return [...this.chart.items, this.spare];
  }

  /** Only the stations that differ are touched, which keeps a large line fluid. */
  show(verdict) {
    const { line, chart } = this;
    const { stations, returning, cycle } = verdict;
    for (const each of [chart, this.sheets, this.bands]) each?.resize(stations.length);
    this.spare.dataset.station = stations.length + 1;
    this.shown = stations.map((station, at) => {
      const state = `${station.tasks} ${station.tasks.map((task) => returning.has(task))} ${station.workers} ${cycle} ${station.label}`;
      if (state !== this.shown[at]) this.showStation(station, returning, cycle);
      return state;
    });
    chart.root.style.setProperty("--takt", share(cycle, line.unit));
    fill(this.root.querySelector(".legend"), { cycle: spell(cycle, line.scale) });
    const blamed = new Set(verdict.faults.flatMap((fault) => fault.tasks));
    const moved = new Set(verdict.changes.moved);
    this.blocks.forEach((block, task) => {
      block.classList.toggle("blamed", blamed.has(task));
      block.classList.toggle("moved", moved.has(task));
    });
  }

  showStation(station, returning, cycle) {
    const { line, chart, sheets, bands } = this;
    const { label, tasks, idle } = station;
    const fields = {
      name: line.names ? label : `Station ${label}`,
      crew: counted(station.workers, "worker"),
      cycle: spell(cycle, line.scale),
      spare: idle < 0n ? `${spell(-idle, line.scale)} over` : `${spell(idle, line.scale)} idle`,
      ...Object.fromEntries(
        station.loads.map((load, which) => [`load${which}`, spell(load, line.scale)]),
      ),
    };
    chart.show(station, fields, (which) => tasks.map((task) => chart.tasks[task][which]));
    sheets?.show(station, fields, () => tasks.flatMap((task) => sheets.tasks[task]));
    const onLeg = (leg) => tasks.filter((task) => returning.has(task) === (leg === 1));
    bands?.show(station, fields, (leg) => onLeg(leg).map((task) => bands.tasks[task][0]));
    tasks.forEach((task, at) => {
      this.blocks[task].classList.toggle("returning", returning.has(task));
      this.blocks[task].ariaLabel = `${line.tasks[task].label}, at station ${label}`;
      if (!sheets) return;
      fill(sheets.tasks[task][0], {
        turn: String(at + 1),
        leg: returning.has(task) ? "back" : "out",
      });
    });
  }
}
