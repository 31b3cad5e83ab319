// What each column of the table is taken for, and the list that changes it.

import { select } from "../parts.js";
import { app, set, setting } from "../session.js";
import { splitKey } from "../words.js";

const ROLES = [
  ["task", "Task number"],
  ["title", "Description"],
  ["time", "Time"],
  ["plus", "Add to the time"],
  ["predecessors", "Comes after"],
  ["successors", "Comes before"],
  ["step", "Order of work"],
  ["machine", "Machine time"],
  ["attribute", "Information"],
  ["skipped", "Left out"],
];
const ASSIGNED = ["task", "title", "time", "predecessors", "successors", "step", "outline", "sd"];
const USES = {
  variant: "Variant's time",
  "two-sided": "Side",
  skill: "Skill",
  setup: "Change time",
};

export const columnsFor = (role) => app.work.table.columns.filter((each) => each.role === role);

/** Give the flag under "Demand and rules" that reads this column, if any does. */
export function useOf(name) {
  const names = (flag) => setting(flag).map((each) => splitKey(each)[0].toLowerCase());
  const flags = [...Object.keys(USES), "unattended", "zone", "together", "apart", "pin", "limit"];
  return flags.find((flag) => names(flag).includes(name.toLowerCase()));
}

function withRole({ name, role: old }, role) {
  const stated = new Map(setting("column").map((each) => each.split(/=(.*)/s, 2)));
  const times = columnsFor("time").map((each) => each.name);
  const others = times.filter((each) => each !== name);
  const isSum = times.length > 1 || role === "plus";
  if (ASSIGNED.includes(old)) stated.set(old, old === "time" ? others.join(" + ") : "");
  if (role === "plus") {
    const sum = old === "time" ? others.join(" + ") : stated.get("time") || times.join(" + ");
    stated.set("time", isSum && sum ? `${sum} + ${name}` : name);
  } else if (ASSIGNED.includes(role)) stated.set(role, name);
  const ignored = setting("ignore").filter((each) => each.toLowerCase() !== name.toLowerCase());
  const machine = useOf(name) === "unattended" ? [] : setting("unattended");
  return {
    unattended: role === "machine" ? [name] : machine,
    column: [...stated].map((pair) => pair.join("=")),
    ignore: role === "skipped" ? [...ignored, name] : ignored,
  };
}

export function roleList(column) {
  const use = column.role === "attribute" && useOf(column.name);
  const words = ([role, own]) => [role, role === "attribute" && use ? (USES[use] ?? "Rule") : own];
  const look = use || !["attribute", "skipped"].includes(column.role) ? "used" : "";
  const take = (own) => set(() => withRole(column, own));
  const isOut = setting("ignore").includes(column.name) && column.role === "attribute" && !use;
  const role = use === "unattended" ? "machine" : isOut ? "skipped" : column.role;
  return select(`role-${column.number}`, role, ROLES.map(words), take, {
    class: column.guessed ? "guessed" : look,
    "aria-label": `What ${column.name} holds`,
    title: column.guessed && "This is a guess. Change it if it is wrong.",
  });
}
