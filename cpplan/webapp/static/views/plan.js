// The report on the order of work: a plan, a conflict, or a product's steps.

import { h } from "../dom.js";
import { button, card, commands, isSearching, primary, searchTime } from "../parts.js";
import { address, app, download, go, render, search } from "../session.js";
import { unreadable } from "./needs.js";

/** Start a search by itself, but only once for each `key`, so that a failed one is not repeated. */
function startOnce(kind, key) {
  if (isSearching() || app.waiting || app.ui.started === key) return;
  app.ui.started = key;
  search(kind);
}

export function measuringView({ job }) {
  if (!job) startOnce("cad", "cad");
  const hasEnded = job && !job.running;
  return card(
    "measuring",
    hasEnded ? "The assembly was not measured" : "Measuring the assembly",
    h(
      "p",
      {},
      "cpplan finds which parts touch, and which would hit each other. A large assembly takes some minutes.",
    ),
    h("p.quiet", {}, job?.running && job.progress),
    hasEnded && button("Try again", () => search("cad")),
  );
}

export function planView(work) {
  if (!work.problem) return unreadable();
  const found = work.found.plan;
  if (!found) {
    startOnce("plan", work.chart_key);
    const isIdle = !isSearching() && !app.waiting;
    const again = primary("Work it out", () => search("plan"));
    return card(
      "planning",
      "The order of work",
      isIdle ? again : h("p.quiet", {}, "This takes a moment."),
    );
  }
  const key = found.key + found.command;
  const onload = () => {
    app.ui.planKey = key;
    render();
  };
  const src = address(`/file/plan.html?${encodeURIComponent(key)}`);
  const print = () => document.getElementById("plan-page").contentWindow.print();
  return [
    h(
      "div.row",
      { id: "plan-actions" },
      button("Print", print, { disabled: app.ui.planKey !== key }),
      button("Save as a web page", () => download("plan.html")),
      ["feasible", "unknown"].includes(found.status) && [
        button("Search again", () => search("plan"), { disabled: isSearching() }),
        searchTime(),
      ],
      h("span.grow"),
      found.status === "infeasible"
        ? primary("Change the file", () => go("table"))
        : primary("Next: plan a line", () => go("needs"), { id: "next" }),
    ),
    h("iframe", { id: "plan-page", title: "The order of work", src, "data-keep": key, onload }),
    commands("plan", found.command),
  ];
}
