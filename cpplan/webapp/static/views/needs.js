// The second step: the demand, the variants, the layout and the rules, from the file's own columns.

import { h } from "../dom.js";
import {
  banner,
  button,
  card,
  checkbox,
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
import { app, go, render, search, set, setting } from "../session.js";
import { goal, number, splitKey } from "../words.js";
import { peopleCard } from "./people.js";

/** By flag: the rule's name in the list, its sentence, and what its value is called. */
const RULES = {
  zone: ["One kind of work at a station", (key) => `A station has only one ${key}`],
  together: ["Keep tasks together", (key) => `Tasks with the same ${key} share a station`],
  apart: ["Keep tasks apart", (key) => `No two tasks with the same ${key} share a station`],
  pin: ["Fixed stations", (key) => `${key} names the stations that a task may have`],
  limit: [
    "A limit for each station",
    (key, most) => `${key} adds up to at most ${most} at a station`,
    "At most",
  ],
  setup: [
    "Time to change a tool",
    (key, time) => `Each change of ${key} takes ${time}`,
    "Time for a change",
  ],
};
const FREE = /^(both|any|either|all|none|b|e|-)$/i;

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

const sampled = ({ name, values }) => {
  const sample = values.slice(0, 3).join(", ");
  return [name, `${name} (${sample.length > 26 ? `${sample.slice(0, 25)}…` : sample})`];
};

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

/** Only a short list is known to hold all of a column's values. */
function valuesOf(key) {
  const values = keys().find(({ name }) => name.toLowerCase() === key.toLowerCase())?.values ?? [];
  return values.length < 12 && !values.some((each) => each.includes(",")) ? values : [];
}

function ruleItem(flag, text) {
  const [key, value] = ["together", "apart", "pin"].includes(flag) ? [text] : splitKey(text);
  const replace = (...own) =>
    set(() => ({ [flag]: setting(flag).flatMap((each) => (each === text ? own : each)) }));
  const values = flag === "zone" ? valuesOf(key) : [];
  const listed = value ? value.toLowerCase().split(",") : values.map((each) => each.toLowerCase());
  const binds = (each) => listed.includes(each.toLowerCase());
  const tick = (own) => (isOn) =>
    replace(`${key}=${values.filter((each) => (each === own ? isOn : binds(each)))}`);
  const box = (each) =>
    checkbox(each, binds(each), tick(each), { disabled: binds(each) && listed.length < 3 });
  const among = flag === "zone" && (values.length > 0 ? ", among:" : value && `, among ${value}.`);
  return h(
    "li",
    {},
    h("span.row", {}, RULES[flag][1](key, value) + (among || "."), values.map(box)),
    button("Remove", () => replace(), { class: "plain-button" }),
  );
}

/** A rule is added as soon as it is complete, so that none can be left half made by mistake. */
function newRule() {
  const { ui } = app;
  const [flag, key] = [ui.rule ?? "", ui.ruleKey ?? ""];
  const pick = (rule, ruleKey) => {
    Object.assign(ui, { rule, ruleKey });
    render();
  };
  const add = async (text) => {
    if (await set(() => ({ [flag]: [...setting(flag), text] }))) pick("", "");
  };
  const takeColumn = (name) => {
    const bound = flag === "zone" ? valuesOf(name).filter((each) => !FREE.test(each)) : [];
    pick(flag, name);
    if (name && !RULES[flag][2])
      add(bound.length && bound.length < valuesOf(name).length ? `${name}=${bound}` : name);
  };
  const kinds = [
    ["", "Choose one"],
    ...Object.entries(RULES).map(([name, [words]]) => [name, words]),
  ];
  const columns = [["", "Choose a column"], ...keys().map(sampled)];
  const value = input("rule-value", "", (text) => text && add(`${key}=${text}`), {
    class: "short",
  });
  return row(
    field(
      "Add a rule",
      select("rule", flag, kinds, (own) => pick(own, "")),
    ),
    flag && field("By the column", select("rule-key", key, columns, takeColumn)),
    key && RULES[flag][2] && field(RULES[flag][2], value),
  );
}

function rulesCard() {
  const items = Object.keys(RULES).flatMap((flag) =>
    setting(flag).map((text) => ruleItem(flag, text)),
  );
  return folded(
    "rules",
    ["Rules", h("small", {}, items.length ? String(items.length) : "none")],
    items.length > 0,
    items.length > 0 && h("ul.recent", {}, items),
    keys().length
      ? newRule()
      : h("p.quiet", {}, "A rule reads a column, so add one to the table first."),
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
