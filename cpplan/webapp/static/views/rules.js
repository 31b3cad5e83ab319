// The rules of a line, each of which reads one of the table's columns.

import { h } from "../dom.js";
import { button, checkbox, field, folded, input, row, select } from "../parts.js";
import { app, render, set, setting } from "../session.js";
import { sampled, splitKey } from "../words.js";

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

const keys = () => app.work.problem.keys;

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

export function rulesCard() {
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
