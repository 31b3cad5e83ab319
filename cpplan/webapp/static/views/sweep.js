// Headcount against takt, over a range.

import { h } from "../dom.js";
import {
  button,
  card,
  commands,
  draft,
  drafted,
  field,
  isSearching,
  primary,
  row,
  searchTime,
  select,
} from "../parts.js";
import { address, app, change, go, render, search, setting } from "../session.js";
import { number, percent, takt } from "../words.js";

const STATUS = {
  optimal: "proved best",
  feasible: "best found",
  infeasible: "no line",
  unknown: "none found in time",
};

function usualRange(swept) {
  const demand = Number(setting("demand")[0]) || 100;
  const middle = {
    stations: app.work.stations?.length ?? 5,
    cycle: Math.round(takt()) || 60,
    demand,
  }[swept];
  const step = swept === "stations" ? 1 : Math.max(1, Math.round(middle / 20));
  return [Math.max(step, middle - 2 * step), middle + 2 * step, step].map(String);
}

function sweepTable({ offers, swept, key, command }) {
  const hasCrews = offers.some(({ stations, workers }) => stations !== workers);
  const headings = [
    swept === "demand" && "Units",
    "Stations",
    hasCrews && "Workers",
    "Takt",
    "Efficiency",
    "",
    "",
  ];
  const line = (point, at) => {
    const use = async () => (await change("offer", { kind: "sweep", at })) && go("line");
    const values = [
      swept === "demand" && number(point.demand),
      number(point.stations),
      hasCrews && number(point.workers),
      number(point.cycle),
    ];
    const cells = [
      ...values,
      percent(point.efficiency),
      STATUS[point.status],
      point.line ? button("Use", use) : "–",
    ];
    return h(
      "tr",
      {},
      cells.filter(Boolean).map((each) => h("td", {}, each)),
    );
  };
  const head = h(
    "tr",
    {},
    headings.filter((each) => each !== false).map((each) => h("th", {}, each)),
  );
  const src = address(`/file/sweep.svg?${key}${encodeURIComponent(command)}`);
  return [
    h(
      "div.beside",
      { id: "sweep-result" },
      h(
        "div.scroll",
        {},
        h("table.comparison", {}, h("thead", {}, head), h("tbody", {}, offers.map(line))),
      ),
      h("img", { src, alt: "Stations against takt" }),
    ),
    commands("sweep", command),
  ];
}

export function sweepCard({ found, pins }) {
  const swept = app.ui.swept ?? "stations";
  const kinds = [
    ["stations", "Number of stations"],
    ["cycle", "Takt"],
    setting("available").length && ["demand", "Units to make"],
  ];
  const pick = (value) => {
    app.ui.swept = value;
    render();
  };
  const id = (end) => `sweep-${swept}-${end}`;
  const ends = ["from", "to", "step"];
  const box = (end, at) =>
    field(
      ["From", "To", "In steps of"][at],
      draft(id(end), usualRange(swept)[at], { class: "short" }),
    );
  const start = () =>
    search("sweep", { swept, ...Object.fromEntries(ends.map((end) => [end, drafted(id(end))])) });
  return card(
    "sweep",
    "Headcount against takt",
    h(
      "p.quiet",
      {},
      "Balance a whole range at once, under your rules",
      Object.keys(pins).length ? " but without the pins." : ".",
    ),
    row(field("Vary the", select("swept", swept, kinds.filter(Boolean), pick)), ends.map(box)),
    row(
      primary("Balance them all", start, { id: "start-sweep", disabled: isSearching() }),
      searchTime(),
    ),
    found.sweep && sweepTable(found.sweep),
  );
}
