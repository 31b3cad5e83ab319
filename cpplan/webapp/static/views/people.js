// The people on the line: who is present, and what each can do.

import { h } from "../dom.js";
import { button, field, filePicker, folded, input, row, select } from "../parts.js";
import { addFiles, app, change, set, setting } from "../session.js";
import { counted, sampled } from "../words.js";

const HEADINGS = ["Name", "Present", "Pace", "Skills", "Stations"];
const isYes = (text) => /^yes$/i.test(text);
const isYesOrNo = (text) => /^(yes|no)$/i.test(text);

const edit = (alter) => change("staff", () => ({ rows: alter(structuredClone(app.work.staff)) }));

function newRow(rows) {
  const names = new Set(rows.flat());
  let count = rows.length;
  while (names.has(`W${String(count).padStart(2, "0")}`)) count += 1;
  const name = `W${String(count).padStart(2, "0")}`;
  const column = Math.max(
    0,
    rows[0].findIndex((heading) => /name/i.test(heading)),
  );
  const isTicked = (at) => /present/i.test(rows[0][at]);
  return rows[0].map((_, at) => (at === column ? name : isTicked(at) ? "yes" : ""));
}

function staffTable([headings, ...people]) {
  const cell = (text, at, column) => {
    const put = (own) => edit((rows) => rows.with(at, rows[at].with(column, own)));
    const props = { "aria-label": `${headings[column]} of ${people[at - 1][0]}` };
    const id = `staff-${at}-${column}`;
    if (!isYesOrNo(text)) return input(id, text, put, props);
    const onchange = ({ target }) => put(target.checked ? "yes" : "no");
    return h("input", { id, type: "checkbox", checked: isYes(text), onchange, ...props });
  };
  const line = (cells, at) => {
    const remove = () => edit((rows) => rows.toSpliced(at + 1, 1));
    const look = {
      class: "plain-button",
      "aria-label": `Remove ${cells[0]}`,
      disabled: people.length < 2,
    };
    const own = cells.map((text, column) => h("td", {}, cell(text, at + 1, column)));
    return h("tr", {}, own, h("td", {}, button("✕", remove, look)));
  };
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      [...headings, ""].map((text) => h("th", {}, text)),
    ),
  );
  return h("div.scroll.staff", {}, h("table", {}, head, h("tbody", {}, people.map(line))));
}

function skillList({ problem }) {
  const columns = problem.keys.filter(({ numeric }) => !numeric);
  const options = columns.map(sampled);
  const list = select("skill", setting("skill")[0] ?? "", [["", "None"], ...options], (key) =>
    set({ skill: [key] }),
  );
  return field("Skill that a task needs", list);
}

function inWords([headings, ...people]) {
  const column = headings.findIndex((heading) => /present/i.test(heading));
  const isPlain = column >= 0 && people.every((cells) => isYesOrNo(cells[column]));
  if (!isPlain || setting("absent").length) return "by your list";
  const present = people.filter((cells) => isYes(cells[column])).length;
  return `${present} of ${counted(people.length, "worker")} present`;
}

export function peopleCard(work) {
  const { staff, problem } = work;
  const picker = filePicker(
    "staff-file",
    staff ? "Use another list" : "Choose a staff list",
    (files) => addFiles("staff", files),
  );
  const absent = input("absent", setting("absent").join(","), (text) => set({ absent: [text] }));
  const contents = staff
    ? [
        row(problem && skillList(work), setting("absent").length > 0 && field("Absent", absent)),
        staffTable(staff),
        h(
          "p.quiet",
          {},
          "A pace of 0.8 makes each task take a quarter longer. With no demand and no takt, you get the shortest takt for those present.",
        ),
        row(
          button("Add a person", () => edit((rows) => [...rows, newRow(rows)]), {
            id: "add-person",
          }),
          picker,
          button("Plan without names", () => change("staff", { rows: null })),
        ),
      ]
    : [
        h(
          "p.quiet",
          {},
          "To put a name at each station, give a list of your people. It may say who is present, their pace and their skills.",
        ),
        row(
          picker,
          button("Type a list", () => change("staff", { rows: [HEADINGS, newRow([HEADINGS])] })),
        ),
      ];
  const title = ["People", h("small", {}, staff ? inWords(staff) : "no names")];
  return folded("people", title, Boolean(staff), h("div", { "data-takes": "staff" }, contents));
}
