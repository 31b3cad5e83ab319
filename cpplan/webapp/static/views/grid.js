// A sheet's cells, with how each row was read. A click edits a cell, and the keys are a spreadsheet's.

import { h } from "../dom.js";
import { button } from "../parts.js";
import { app, change, render } from "../session.js";
import { roleList } from "./roles.js";

const ROWS_AT_ONCE = 400;
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

const placeOf = (cell) => [Number(cell.parentElement.dataset.row), cell.cellIndex];

function neighbour(cell, [down, across]) {
  const line = cell.closest("tbody").rows[cell.parentElement.sectionRowIndex + down];
  const found = line?.cells[cell.cellIndex + across];
  return found?.matches("td") ? found : cell;
}

function focusCell(cell) {
  cell.tabIndex = -1;
  cell.focus();
}

function beginEditing(cell, typed) {
  app.ui.editing = placeOf(cell);
  app.ui.afterDrawing = () => {
    const box = document.getElementById("cell");
    box.focus();
    if (typed) box.value = typed;
    else box.select();
  };
  render();
}

function endEditing(sheet, text) {
  const { editing } = app.ui;
  if (!editing) return;
  const [row, column] = editing;
  app.ui.editing = null;
  if (text !== null && text.trim() !== sheet.rows[row - 1][column - 1]) {
    sheet.rows[row - 1][column - 1] = text.trim();
    change("cell", { sheet: sheet.name, row, column, text });
  }
  render();
}

function editor(sheet, text) {
  const onkeydown = (event) => {
    const moves = { Enter: [1, 0], Escape: [0, 0], Tab: [0, event.shiftKey ? -1 : 1] };
    const step = moves[event.key] ?? (/Up|Down/.test(event.key) && STEPS[event.key]);
    event.stopPropagation();
    if (!step || event.isComposing) return;
    event.preventDefault();
    if (event.key === "Escape") endEditing(sheet, null);
    focusCell(neighbour(event.target.parentElement, step));
  };
  const onblur = ({ target }) => endEditing(sheet, target.value);
  const props = { id: "cell", value: text, rows: 1, "aria-label": "The cell's text" };
  return h("textarea", { ...props, onkeydown, onblur });
}

function onKey(event) {
  const cell = event.target.closest("td") ?? event.target.querySelector("td");
  if (!cell || event.target.matches("select, button") || event.ctrlKey || event.metaKey) return;
  if (STEPS[event.key]) focusCell(event.target === cell ? neighbour(cell, STEPS[event.key]) : cell);
  else if (["Enter", "F2"].includes(event.key)) beginEditing(cell);
  else if (event.key.length === 1) beginEditing(cell, event.key);
  else return;
  event.preventDefault();
}

function inWords(reason) {
  return /`(skip|rows|where)`/.test(reason) ? "Left out by your choice" : `No task: ${reason}`;
}

function rowHead(number, use) {
  if (!use || use[0] === "headings") return h("th", {}, String(number));
  const isTask = use[0] === "task";
  const words = isTask ? `Leave out row ${number}` : `Take row ${number} as a task`;
  const box = h("input", {
    type: "checkbox",
    checked: isTask,
    "aria-label": `Row ${number} is a task`,
    onclick: (event) => {
      // The box follows the server, which may find that the row cannot be a task.
      event.preventDefault();
      change("row", { row: number });
    },
  });
  return h("th", {}, h("label", { title: words }, box, String(number)));
}

/** Give, by "row column", the tone of each cell that was edited or that a message speaks of. */
function marksOf(sheet) {
  const marks = new Map();
  for (const [name, row, column] of app.work.edits) {
    if (name === sheet.name) marks.set(`${row} ${column}`, "changed");
  }
  for (const { place, tone } of app.work.messages.toReversed()) {
    const [, name = sheet.name, letters, row] = place.match(/^(?:(.*)!)?([A-Z]+)(\d+)$/) ?? [];
    const column = [...(letters ?? "")].reduce(
      (sum, each) => 26 * sum + each.charCodeAt(0) - 64,
      0,
    );
    if (name === sheet.name && tone !== "note") marks.set(`${row} ${column}`, tone);
  }
  return marks;
}

export function grid(table, sheet) {
  const uses = sheet.name === table.sheet ? table.rows : {};
  const top = Number(Object.keys(uses).find((number) => uses[number][0] === "headings"));
  const columns = new Map(top ? table.columns.map((each) => [each.number, each]) : []);
  const [marks, wanted] = [marksOf(sheet), (app.ui.filter ?? "").toLowerCase()];
  const [editedRow, editedColumn] = app.ui.editing ?? [];

  const drawn = document.querySelector("#grid tbody")?.rows;
  const line = (number, turn) => {
    const texts = sheet.rows[number - 1];
    const lookAt = (at) =>
      marks.get(`${number} ${at}`) ?? (columns.get(at)?.role === "skipped" && "out");
    const looks = texts.map((_, at) => lookAt(at + 1));
    const open = number === editedRow && editedColumn;
    // Most rows are as they were, and building them all again would take too long.
    const signature = JSON.stringify([top, number, texts, looks, uses[number], open]);
    if (drawn?.[turn]?.signature === signature) return h("tr", { unchanged: true });
    const cells = texts.map((text, at) => {
      const props = { class: looks[at], title: text.length > 40 && text };
      return h("td", props, h("span", {}, text), open === at + 1 && editor(sheet, text));
    });
    const [role, reason] = uses[number] ?? [];
    const props = { "data-row": number, class: top > 0 && role !== "task" && "out" };
    const why = role === "skipped" && h("th.reason", {}, inWords(reason));
    const made = h("tr", props, rowHead(number, number > top && uses[number]), cells, why);
    return Object.assign(made, { signature });
  };
  const matching = sheet.rows.flatMap((cells, at) => {
    const isShown = at + 1 !== top && cells.some((text) => text?.toLowerCase().includes(wanted));
    return isShown && cells.some(Boolean) ? at + 1 : [];
  });
  const shown = matching.slice(0, app.ui.rowsShown ?? ROWS_AT_ONCE);
  const heading = (text, at) =>
    h(
      "th",
      { class: marks.get(`${top} ${at + 1}`) },
      h("div", { title: text }, text || "\u00a0"),
      columns.has(at + 1) && roleList(columns.get(at + 1)),
    );
  const onclick = ({ target }) => {
    if (target.closest("td") && !target.matches("textarea")) beginEditing(target.closest("td"));
  };
  const more = () => {
    app.ui.rowsShown = shown.length + ROWS_AT_ONCE;
    render();
  };
  return [
    h(
      "div.grid",
      { id: "grid", tabindex: "0", "aria-label": "The table", onclick, onkeydown: onKey },
      h(
        "table",
        {},
        top > 0 && h("thead", {}, h("tr", {}, h("th"), sheet.rows[top - 1].map(heading))),
        h("tbody", {}, shown.map(line)),
      ),
      !shown.length && h("p.quiet", {}, "No row has that text."),
      matching.length > shown.length && button(`Show more of ${matching.length} rows`, more),
    ),
    sheet.length > sheet.rows.length &&
      h(
        "p.quiet",
        {},
        `All ${sheet.length} rows are read, but only ${sheet.rows.length} are shown.`,
      ),
  ];
}
