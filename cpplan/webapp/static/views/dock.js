// The panel at the foot of the window: the line's faults, and what can be done with the chosen task.

import { h } from "../dom.js";
import { button, citations, commands, isSearching, row, select } from "../parts.js";
import { app, change, go, search, setting } from "../session.js";
import { counted, stationLabel, titled } from "../words.js";
import { canInsert, chooseTask, editorFaults, insertStation, moveTask, sideOf } from "./chart.js";

function moveList(task, at) {
  const sides = setting("two-sided").length ? ["left", "right"] : [""];
  const count = app.work.stations.length;
  const options = [...Array(count + 1).keys()].flatMap((index) => {
    const words = index < count ? `station ${stationLabel(index + 1)}` : "a new station";
    return sides.map((side) => [`${index + 1} ${side}`, `${words} ${side}`]);
  });
  const take = (value) => {
    const [station, side] = value.split(" ");
    moveTask(task, Number(station), side || undefined);
  };
  const list = select("move-to", `${at} ${sideOf(task) ?? sides[0]}`, options, take);
  return h("label.inline", {}, "At ", list);
}

function reasons({ moves, command }) {
  const free = moves.filter(([, faults]) => !faults.length).map(([at]) => stationLabel(at));
  const item = ([at, faults]) =>
    h(
      "li",
      {},
      h("b", {}, `Station ${stationLabel(at)}: `),
      faults.map(({ words }) => `${words.replace(/^Station \S+ has a/, "It would have a")}. `),
    );
  return h(
    "div.reasons",
    { id: "reasons" },
    h(
      "p",
      {},
      h(
        "b",
        {},
        free.length
          ? `It may move to station ${free.join(", ")}.`
          : "It fits no other station while the rest stay.",
      ),
    ),
    h("ul.cited", {}, moves.filter(([, faults]) => faults.length).map(item)),
    commands("reasons", command),
  );
}

function taskPanel(task, at, isValid) {
  const { pins, stations, found, table } = app.work;
  const isPinned = Object.hasOwn(pins, task);
  const pin = (tasks, pinned) => () => change("pins", { tasks, pinned });
  const edit = () => {
    app.ui.filter = app.work.problem.tasks.find(([name]) => name === task)[1] || task;
    go("table");
  };
  return h(
    "div",
    { id: "task-panel" },
    row(
      h("b.grow", {}, titled(task)),
      button("✕", () => chooseTask(null), { class: "plain-button", "aria-label": "Close" }),
    ),
    row(
      moveList(task, at),
      button(isPinned ? "Unpin" : "Pin here", pin([task], !isPinned), { id: "pin" }),
      button("Pin the whole station", pin(stations[at - 1], true)),
      isValid &&
        button("Why not elsewhere?", () => search("task", { task }), {
          id: "why",
          disabled: isSearching(),
        }),
      table && button("Edit", edit, { id: "edit-task" }),
      canInsert() && button("Insert a station before", insertStation),
    ),
    found.task?.task === task && reasons(found.task),
  );
}

const withoutStation = ({ words, place }) => ({
  words,
  place: place?.replace(/^(station .*|the line)$/, ""),
});

export function dock(verdict) {
  const { task } = app.ui;
  const at = app.work.stations.findIndex((tasks) => tasks.includes(task)) + 1;
  if (!at && verdict.valid) return null;
  // The editor names the tasks of a fault more fully than a condition's own text does.
  const faults = editorFaults().length
    ? editorFaults().slice(0, 200).map(withoutStation)
    : verdict.faults;
  return h(
    "div.dock",
    { id: "dock", class: !verdict.valid && "faulty" },
    !verdict.valid &&
      h(
        "div.faults",
        { id: "line-faults" },
        row(
          h("b.grow", {}, counted(verdict.fault_count, "fault")),
          button("Undo", () => change("undo"), { disabled: !app.work.can_undo }),
        ),
        citations(faults),
      ),
    at > 0 && taskPanel(task, at, verdict.valid),
  );
}
