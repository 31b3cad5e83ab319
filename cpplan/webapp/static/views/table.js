// The first step: how the user's file was read, and their corrections.

import { h } from "../dom.js";
import {
  banner,
  button,
  card,
  choose,
  commands,
  draft,
  drafted,
  field,
  folded,
  input,
  link,
  messages,
  primary,
  row,
  select,
} from "../parts.js";
import { app, change, go, render, set, setting } from "../session.js";
import { counted, number } from "../words.js";
import { grid } from "./grid.js";
import { columnsFor, roleList, useOf } from "./roles.js";
import { routingsCard } from "./routings.js";
import { fileCard } from "./text.js";

const READING = [
  "sheet",
  "column",
  "ignore",
  "rows",
  "skip",
  "where",
  "decimal",
  "clock",
  "encoding",
];

function show(name, value) {
  app.ui[name] = value;
  render();
}

function summary({ problem, messages: said, table, routings }) {
  const needsHelp = said.some(({ tone }) => tone === "bad");
  if (!problem || needsHelp) {
    const how = table ? "Answer the question below, or mend the red cell." : "Mend it below.";
    return banner("reading", "bad", "This file needs your help", how);
  }
  const work = problem.tasks.reduce((sum, task) => sum + task[2], 0);
  const size = counted(problem.tasks.length, problem.is_product ? "part" : "task");
  const rules = counted(problem.conditions, "condition");
  const known = routings.length && `${counted(problem.assumed, "order")} taken from the routings`;
  const order = [(problem.conditions > 0 || !known) && `${rules} on their order`, known];
  const next = table ? ["Next: demand and rules", "needs"] : ["Next: the order of work", "plan"];
  return h(
    "div.lead",
    { id: "reading" },
    h(
      "div",
      {},
      h("h2", {}, `${size}, with a total time of ${number(work)}`),
      h("p.quiet", {}, `${order.filter(Boolean).join(", and ")}.`),
    ),
    primary(next[0], () => go(next[1]), { id: "next" }),
  );
}

function newTask({ columns }) {
  const roles = ["task", "title", "time", "predecessors", "successors", "step"];
  const asked = columns.filter(({ role, name }) => roles.includes(role) || useOf(name));
  const numbers = (app.work.problem?.tasks ?? []).map(([name]) => Number(name));
  const step = numbers.every((each) => each % 10 === 0) ? 10 : 1;
  const next = numbers.reduce((most, each) => Math.max(most, each), 0) + step;
  const id = (column) => `new-${column.number}`;
  const add = async (event) => {
    event.preventDefault();
    const time = columnsFor("time").map(id).map(drafted)[0] ?? "";
    const text = (each) => drafted(id(each)) || (useOf(each.name) === "variant" ? time : "");
    const cells = Object.fromEntries(asked.map((each) => [each.number, text(each)]));
    if (!(await change("new task", { cells }))) return;
    for (const each of asked) app.ui[id(each)] = undefined;
    app.ui.filter = "";
    app.ui.afterDrawing = () => document.getElementById("grid").scrollTo(0, 1e9);
    show("adding", false);
  };
  const box = (each) => {
    const placeholder = useOf(each.name) === "variant" && "as the time";
    const usual = each.role === "task" && next ? String(next) : "";
    return field(
      each.name,
      draft(id(each), usual, { required: each.role === "task", placeholder }),
    );
  };
  return h(
    "form.card",
    { id: "new-task", onsubmit: add },
    row(asked.map(box)),
    row(
      h("button.primary", {}, "Add this task"),
      button("Cancel", () => show("adding", false)),
    ),
  );
}

function newColumn(table, sheet) {
  const top = Object.keys(table.rows).find((own) => table.rows[own][0] === "headings");
  const text = prompt("The heading of the new column, such as Predecessors or Zone:");
  const column = sheet.rows[0].length + 1;
  if (text) change("cell", { sheet: sheet.name, row: top, column, text });
}

function sheetCard({ table }) {
  const sheet =
    table.sheets.find(({ name }) => name === (app.ui.sheet ?? table.sheet)) ?? table.sheets[0];
  const isOwn = sheet.name === table.sheet;
  const hasRows = isOwn && Object.keys(table.rows).length > 0;
  const names = table.sheets.map(({ name }) => [name, name]);
  const oninput = ({ target }) => show("filter", target.value);
  const finder = {
    type: "search",
    placeholder: "Find a task",
    "aria-label": "Find a task",
    oninput,
  };
  return h(
    "section",
    { id: "sheet" },
    row(
      h("input", { id: "filter", value: app.ui.filter ?? "", ...finder }),
      names.length > 1 &&
        select("shown-sheet", sheet.name, names, (name) => show("sheet", name), {
          "aria-label": "Sheet",
        }),
      !isOwn && button("The tasks are on this sheet", () => choose("sheet", sheet.name)),
      hasRows && button("Add a task", () => show("adding", true), { id: "add-task" }),
      hasRows && button("Add a column", () => newColumn(table, sheet)),
      h("span.quiet", {}, "Click a cell to change it. Your own file stays as it is."),
    ),
    app.ui.adding && hasRows && newTask(table),
    setting("variant").length > 0 &&
      h(
        "p.quiet",
        {},
        "The line takes its times from the variants' columns, so change them there.",
      ),
    isOwn && !hasRows && row(table.columns.map((each) => field(each.name, roleList(each)))),
    grid(table, sheet),
  );
}

function readingChoices({ table }) {
  const one = (name) => (value) => set({ [name]: [value] });
  const list = (name, ...options) =>
    select(
      `read-${name}`,
      setting(name)[0] ?? "",
      [["", "let cpplan tell"], ...options],
      one(name),
    );
  const chip = (name, value) => {
    const undo = () => set(() => ({ [name]: setting(name).filter((each) => each !== value) }));
    return button(`${name} ${value} ✕`, undo, { class: "chip", title: "Take this back" });
  };
  const chips = READING.flatMap((name) => setting(name).map((value) => chip(name, value)));
  const where = input("read-where", setting("where")[0], one("where"), { placeholder: "Model=A" });
  return folded(
    "reading-choices",
    `How the file is read${chips.length ? ` (${counted(chips.length, "choice")} of yours)` : ""}`,
    !app.work.problem && chips.length > 0,
    row(chips),
    row(
      table && field("Only the rows where", where),
      table &&
        field("1,200 has a decimal", list("decimal", ["point", "point"], ["comma", "comma"])),
      table && field("1:30 is", list("clock", ["mm:ss", "min:s"], ["h:mm", "h:min"])),
      field("Encoding", input("read-encoding", setting("encoding")[0], one("encoding"))),
    ),
    table?.skipped.map(([place, reason]) => h("p.quiet", {}, `Not read: ${place}, ${reason}.`)),
  );
}

export function tableView(work) {
  const { table, problem, routings } = work;
  const lacksOrder = problem && (!problem.conditions || routings.length > 0);
  return [
    summary(work),
    messages("read", work.messages),
    table && lacksOrder && routingsCard(work),
    table ? sheetCard(work) : fileCard(work),
    table &&
      !lacksOrder &&
      folded("other-routings", "Add earlier routings", false, routingsCard(work)),
    readingChoices(work),
    commands("table", work.cad_command, work.command),
    table &&
      problem &&
      card("graph-link", "", link("See the order of the tasks as a graph", "plan")),
  ];
}
