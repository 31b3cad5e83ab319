// A file that is no table: its text to edit, and for a product the times of its parts.

import { h } from "../dom.js";
import { folded, input } from "../parts.js";
import { app, change } from "../session.js";

/** Typing in the text is sent after so many milliseconds at rest. */
const REST = 600;

function textCard({ text }) {
  if (text === null) return h("p.quiet", {}, "This file is too long to edit here.");
  const send = (box) => {
    clearTimeout(app.ui.typing);
    if (box.value !== app.work.text) change("text", { text: box.value });
  };
  const oninput = ({ target }) => {
    clearTimeout(app.ui.typing);
    app.ui.typing = setTimeout(() => send(target), REST);
  };
  const lines = text.split("\n");
  const props = {
    id: "text",
    value: text,
    spellcheck: "false",
    wrap: "off",
    rows: lines.length + 2,
  };
  return h(
    "section",
    { id: "file" },
    h(
      "p.quiet",
      {},
      "You can edit this copy. ",
      h("code", {}, "a or b -> c"),
      " says that a or b comes before c.",
    ),
    h(
      "div.text",
      {},
      h("pre", { "aria-hidden": "true" }, lines.map((_, at) => at + 1).join("\n")),
      h("textarea", {
        ...props,
        "aria-label": "The file's text",
        oninput,
        onchange: (e) => send(e.target),
      }),
    ),
  );
}

function partsTable({ tasks }) {
  const line = ([part, title, time], at) => {
    const take = (text) => change("part time", { part, time: text });
    const props = { inputmode: "decimal", "aria-label": `The time of ${part}` };
    const cells = [part, title, input(`part-${at}`, String(time), take, props)];
    return h(
      "tr",
      {},
      cells.map((each) => h("td", {}, each)),
    );
  };
  const head = h(
    "tr",
    {},
    ["Part", "Description", "Time"].map((text) => h("th", {}, text)),
  );
  return h(
    "section",
    { id: "parts" },
    h("p.quiet", {}, "For a line, give the time that it takes to fit each part."),
    h(
      "div.scroll.staff",
      {},
      h("table.comparison", {}, h("thead", {}, head), h("tbody", {}, tasks.map(line))),
    ),
  );
}

export function fileCard(work) {
  // A product stays one while a fault in its text is mended, so that the text keeps the focus.
  app.ui.isProduct ||= work.problem?.is_product && work.text !== null;
  if (!app.ui.isProduct) return textCard(work);
  const title = "The whole file, with its contacts, guesses and conditions";
  return [
    work.problem && partsTable(work.problem),
    folded("whole-file", title, !work.problem, textCard(work)),
  ];
}
