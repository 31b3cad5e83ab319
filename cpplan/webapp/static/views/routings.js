// The routings from which the order of the tasks is learned.

import { h } from "../dom.js";
import { button, checkbox, filePicker, row } from "../parts.js";
import { addFiles, change } from "../session.js";

export function routingsCard({ routings, source, problem }) {
  const use = (name, how) => change("routing", { name, use: how });
  const item = (name) =>
    h(
      "li",
      {},
      h("b", {}, name),
      name === source
        ? h("span.quiet", {}, "gives the tasks and times")
        : button("Take the tasks and times from this", () => use(name, "tasks"), {
            class: "plain-button",
          }),
      button("Remove", () => use(name, false), { class: "plain-button" }),
    );
  const isOwn = routings.includes(source);
  const own = "The rows of this table are an order of work that has been used";
  return h(
    "section.card",
    { id: "routings", "data-takes": "routings" },
    h("h2", {}, "Routings that are known to work"),
    h(
      "p.quiet",
      {},
      "Where predecessors are missing, a task keeps its place after another if all routings agree ",
      "on it. A few questions then free those orders that are only a habit.",
    ),
    routings.length > 0 && h("ul.recent", {}, routings.map(item)),
    row(
      !isOwn &&
        !problem?.conditions &&
        checkbox(own, false, () => use(source, true), { id: "own-routing" }),
      filePicker("routing-files", "Add routings", (files) => addFiles("routings", files), {
        multiple: true,
      }),
    ),
  );
}
