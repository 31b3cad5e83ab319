// The last step: station sheets to print, and files to take away.

import { h } from "../dom.js";
import {
  banner,
  button,
  card,
  checkbox,
  commands,
  field,
  input,
  link,
  message,
  primary,
  row,
} from "../parts.js";
import { address, app, change, download, fail, render, said, verdict } from "../session.js";
import { counted } from "../words.js";

/** On the screen, the frame shows only the report's sheets. */
const SHEETS_ALONE =
  "@media screen { body { padding: 0 0.8rem; } .pages, footer, #sheets > h2, #sheets > .lead:has(button, input) { display: none; } }";

const frame = () => document.getElementById("preview");
const setPaper = (values) => change("paper", () => ({ values: values() }));

function print(isAlone) {
  const page = frame().contentWindow;
  if (isAlone) page.document.querySelector("#sheets .print-alone").click();
  else page.print();
}

function preview({ chart_key: key }) {
  const { ui } = app;
  const onload = ({ target }) => {
    const page = target.contentDocument;
    if (!page?.querySelector("main"))
      return fail(said("The sheets could not be made. The view Line says why."));
    page.head.append(Object.assign(page.createElement("style"), { textContent: SHEETS_ALONE }));
    const texts = [...page.querySelectorAll(".sheet th, .sheet .pair > .quiet")];
    ui.printed = new Set(texts.map((each) => each.textContent.replace(/\u200b|:$/g, "").trim()));
    ui.sheets = page.querySelectorAll("#sheets .sheet").length;
    ui.previewKey = key;
    render();
  };
  const src = address(`/file/line.html?${key}`);
  return h("iframe", { id: "preview", title: "The station sheets", src, "data-keep": key, onload });
}

function sheetChoices({ paper, problem, name }) {
  const entry = (label, placeholder) =>
    field(
      label,
      input(`sheet-${label}`, paper[label], (text) => setPaper(() => ({ [label]: text })), {
        placeholder,
      }),
    );
  const names = problem.keys.map((key) => key.name);
  const chosen = () => app.work.paper.columns ?? names.filter((each) => app.ui.printed?.has(each));
  const tick = (key) => (isOn) =>
    setPaper(() => ({
      columns: names.filter((each) => (each === key ? isOn : chosen().includes(each))),
    }));
  return [
    row(entry("Product", name), entry("Revision", ""), entry("Date", "today")),
    names.length > 0 &&
      row(
        h("span.quiet", {}, "Columns:"),
        names.map((key) =>
          checkbox(key, chosen().includes(key), tick(key), { "data-column": key }),
        ),
      ),
  ];
}

function sheetsCard(work) {
  const judged = work.stations && work.problem && verdict();
  if (!work.stations || !work.problem)
    return card("paper", "Station sheets", link("Balance a line first", "line"));
  if (!judged) return card("paper", "Station sheets", h("p.quiet", {}, "Checking the line…"));
  if (judged.error)
    return card("paper", "Station sheets", message(judged.error), link("Mend the line", "line"));
  const isReady = app.ui.previewKey === work.chart_key && !app.waiting && frame();
  const count = isReady ? counted(app.ui.sheets, "station sheet") : "the station sheets";
  return card(
    "paper",
    "Station sheets",
    !judged.valid &&
      banner(
        "faulty",
        "bad",
        `This line has ${counted(judged.fault_count, "fault")}`,
        "Every sheet will say so.",
        link("Mend the line", "line"),
      ),
    sheetChoices(work),
    row(
      primary(`Print ${count}`, () => print(true), {
        id: "print",
        disabled: !isReady || !app.ui.sheets,
      }),
      button("Print the whole report", () => print(false), { disabled: !isReady }),
      h("span.quiet", {}, "For a PDF file, choose “Save as PDF” as the printer."),
    ),
    preview(work),
    commands("paper", judged.report_command),
  );
}

function filesCard({ stations, table, problem }) {
  const file = (name, title, about) =>
    button([h("b", {}, title), h("span.quiet", {}, about)], () => download(name), {
      id: `get-${name.replace(".", "-")}`,
    });
  return card(
    "files-card",
    "Save",
    h(
      "div.examples",
      {},
      file(
        "work.xlsx",
        "Your work, as a workbook",
        "The table with your settings, people and line. Drop it on cpplan to go on from here.",
      ),
      stations &&
        file(
          "line.xlsx",
          "The line, for Excel",
          "A sheet for each station, and the yamazumi as a chart.",
        ),
      stations &&
        file(
          "line.html",
          "The line, as a web page",
          "To send by mail. It needs no cpplan, and tasks can be moved in it.",
        ),
      !table && file("text", "The edited file", "The text as it now stands."),
      problem?.is_product &&
        file(
          "steps.xlsx",
          "Steps and parts, for Excel",
          "The order of assembly and the bill of materials.",
        ),
    ),
  );
}

export function paperView(work) {
  return [filesCard(work), sheetsCard(work)];
}
