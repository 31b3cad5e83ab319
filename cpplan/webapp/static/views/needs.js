// The second step: the demand, the variants, the layout and the rules, from the file's own columns.

import { h } from "../dom.js";
import {
  banner,
  card,
  field,
  folded,
  input,
  isSearching,
  link,
  primary,
  row,
  searchTime,
  select,
} from "../parts.js";
import { app, go, search, set, setting } from "../session.js";
import { goal, number, sampled, splitKey } from "../words.js";
import { peopleCard } from "./people.js";
import { rulesCard } from "./rules.js";

const one = (name) => setting(name)[0] ?? "";
const keys = () => app.work.problem.keys;
const isFor = (name) => (text) => splitKey(text)[0].toLowerCase() === name.toLowerCase();

/** `clears` are the settings that this one replaces. */
function amount(name, props, clears = []) {
  const take = (text) => {
    const cleared = text ? clears.map((each) => [each, []]) : [];
    set({ ...Object.fromEntries(cleared), [name]: [text] });
  };
  return input(name, one(name), take, { inputmode: "decimal", class: "short", ...props });
}

function columnList(name, none, fits = () => true) {
  const options = [["", none], ...keys().filter(fits).map(sampled)];
  return select(name, one(name), options, (key) => set({ [name]: [key] }));
}

function demandCard({ problem }) {
  const takt = problem.takt || problem.cycle;
  const counts = Number(one("parallel")) > 1 ? "Workers" : "Stations";
  return card(
    "demand-card",
    "Demand",
    row(
      field("Units to make", amount("demand", {}, ["cycle"])),
      field(
        "In this time",
        amount("available", {}, ["cycle"]),
        "in your table's unit: 7.5 h is 27000 s",
      ),
      h("span.or", {}, "or"),
      field(
        "Takt",
        amount("cycle", { placeholder: takt ? number(takt) : "" }, ["demand", "available"]),
      ),
    ),
    row(
      field(
        `${counts} that you have room for`,
        amount("stations", { inputmode: "numeric", placeholder: problem.stations ?? "any" }),
        "With no demand and no takt, you get the shortest takt for so many.",
      ),
    ),
  );
}

function variantsCard() {
  const share = (name) => splitKey(setting("variant").find(isFor(name)) ?? "")[1];
  const box = ({ name }, at) => {
    const take = (text) =>
      set(() => {
        const all = setting("variant");
        const own = text ? [`${name}=${text}`] : [];
        const variant = all.some(isFor(name))
          ? all.flatMap((e) => (isFor(name)(e) ? own : e))
          : [...all, ...own];
        return { variant, ...(!variant.length && { peak: [] }) };
      });
    const props = { class: "short", inputmode: "decimal", "data-variant": name };
    return field(name, input(`share-${at}`, share(name), take, props));
  };
  const columns = keys().filter(({ numeric, name }) => numeric || share(name));
  if (!columns.length) return null;
  const isSum = app.work.table?.columns.filter(({ role }) => role === "time").length > 1;
  const names = setting("variant").map((each) => splitKey(each).join(" "));
  return folded(
    "variants",
    ["Variants", h("small", {}, names.join(", ") || "one product")],
    names.length > 0,
    h(
      "p.quiet",
      {},
      "If a column holds a variant's times, give its share of the mix. Leave the others empty.",
    ),
    row(columns.map(box)),
    names.length > 0 &&
      isSum &&
      h(
        "p.message.doubt",
        {},
        "Your time is made of several columns, but a line with variants takes only the variants' own times.",
      ),
    names.length > 0 &&
      row(
        field("Most that one variant may load a station", amount("peak", { placeholder: "any" })),
      ),
  );
}

function layoutCard() {
  const shapes = [
    ["", "Straight"],
    ["u", "U: a worker serves both legs"],
  ];
  const first = [
    ["", "Stations"],
    ["workers", "Workers"],
  ];
  const said = [
    one("shape") === "u" ? "a U" : "straight",
    one("parallel") && `up to ${one("parallel")} workers in turn`,
    one("two-sided") && "two sides",
    one("unattended") && "machine time",
  ].filter(Boolean);
  const list = (name, options) =>
    select(name, one(name).replace(/straight|stations/, ""), options, (own) =>
      set({ [name]: [own] }),
    );
  return folded(
    "layout",
    ["Layout", h("small", {}, said.join(", "))],
    said.join() !== "straight",
    row(
      field("Shape", list("shape", shapes)),
      field("Workers who may take units in turn", amount("parallel", { placeholder: "1" })),
    ),
    row(
      field(
        "A worker on each side, by the column",
        columnList("two-sided", "One side only", (key) => !key.numeric),
      ),
      field(
        "Machine time that runs with no worker",
        columnList("unattended", "None", (key) => key.numeric),
      ),
      (one("two-sided") || one("unattended") || one("minimise")) &&
        field("Save first on", list("minimise", first)),
    ),
  );
}

export function unreadable() {
  return banner(
    "unreadable",
    "bad",
    "The file needs your help first",
    link("See what is wrong", "table"),
  );
}

export function needsView(work) {
  if (!work.problem) return [unreadable(), work.staff && peopleCard(work)];
  const asks = work.routings.length > 0;
  const start = async () => {
    if (await search(asks ? "ask" : "balance")) go(asks ? "questions" : "line");
  };
  const sought = goal();
  const open = "Give the units and their time, a takt, a number of stations, or your people.";
  return [
    demandCard(work),
    h("div.folds", { id: "folds" }, variantsCard(), peopleCard(work), layoutCard(), rulesCard()),
    h(
      "div.lead.foot-bar",
      { id: "ready" },
      h(
        "div",
        {},
        h("p", { id: "goal" }, sought ? `cpplan will look for ${sought}.` : open),
        searchTime(),
      ),
      primary("Balance the line", start, { id: "balance", disabled: isSearching() }),
    ),
  ];
}
