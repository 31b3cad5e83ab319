// The frame of the page: its address, the steps, Undo, and what is said of a running search.

import { h, morph } from "./dom.js";
import { button, message } from "./parts.js";
import { app, ask, change, drawWith, inTurn, reload, render, stop } from "./session.js";
import { followChart } from "./views/chart.js";
import { compareView } from "./views/compare.js";
import { lineView } from "./views/line.js";
import { needsView } from "./views/needs.js";
import { paperView } from "./views/paper.js";
import { measuringView, planView } from "./views/plan.js";
import { questionsView } from "./views/questions.js";
import { dropped, startView } from "./views/start.js";
import { tableView } from "./views/table.js";

const DOING = {
  balance: "Balancing the line",
  mend: "Mending the line",
  explain: "Looking for what would make it fit",
  task: "Trying the task at each station",
  ask: "Looking for questions",
  sweep: "Balancing each case",
  plan: "Working out the order",
  cad: "Measuring the assembly",
};

function steps({ table, problem, routings }) {
  const planned = problem?.is_product ? "Steps" : "Plan";
  return [
    ["table", table ? "Tasks" : problem?.is_product ? "Parts" : "File", tableView],
    (!table || app.view === "plan") && ["plan", planned, planView],
    ["needs", "Demand and rules", needsView],
    routings.length > 0 && ["questions", "Questions", questionsView],
    ["line", "Line", lineView],
    ["compare", "Compare", compareView],
    ["paper", "Print and save", paperView],
  ].filter(Boolean);
}

function searchBar(job) {
  const limit = job.seconds ? ` of ${job.seconds}` : "";
  return h(
    "div.searching",
    { id: "searching" },
    h("progress"),
    h("span", { role: "status" }, h("b", {}, `${DOING[job.kind]}… `)),
    h("span.quiet", {}, `${Math.floor(job.elapsed)} s${job.elapsed > job.seconds ? "" : limit}`),
    button(job.stopping ? "Stopping…" : "Stop", stop, { id: "stop", disabled: job.stopping }),
  );
}

function errorBar() {
  const error = app.error ?? app.work?.job?.error;
  const close = () => {
    app.error = null;
    if (app.work?.job) app.work.job.error = null;
    render();
  };
  return (
    error && h("div.alert", { id: "error", role: "alert" }, message(error), button("Close", close))
  );
}

function workPage(work) {
  if (!app.view && !work.measuring) {
    // A file that is no table opens with its answer.
    app.view = work.table || !work.problem ? "table" : "plan";
    history.replaceState(null, "", `#${app.id}/${app.view}`);
  }
  const all = work.measuring ? [] : steps(work);
  const [current, , view] = all.find(([name]) => name === app.view) ?? all[0] ?? [];
  const tab = ([name, words], at) => {
    const props = { href: `#${app.id}/${name}`, "aria-current": name === current && "step" };
    return h("a", { id: `to-${name}`, ...props }, h("i", {}, String(at + 1)), words);
  };
  const saved = app.ended ? "Not saved" : app.waiting ? "Working…" : "Saved";
  return [
    h(
      "header.top",
      { id: "top" },
      h("a.brand", { href: "#", title: "Open other work" }, "cpplan"),
      h("h1", {}, work.name),
      h("span.quiet", { id: "saving" }, saved),
      button("Undo", () => change("undo"), { id: "undo-change", disabled: !work.can_undo }),
      button("Redo", () => change("redo"), { id: "redo-change", disabled: !work.can_redo }),
    ),
    h(
      "div.pinned-top",
      { id: "bars" },
      all.length > 0 && h("nav.steps-bar", { id: "steps", "aria-label": "Steps" }, all.map(tab)),
      work.job?.running && searchBar(work.job),
      errorBar(),
    ),
    h("main", { id: `view-${current ?? "cad"}`, inert: app.ended }, (view ?? measuringView)(work)),
  ];
}

function draw() {
  const root = document.getElementById("app");
  const alone = () => [h("div.pinned-top", { id: "bars" }, errorBar()), !app.id && startView()];
  morph(root, (app.work ? workPage(app.work) : alone()).filter(Boolean));
  root.toggleAttribute("aria-busy", app.waiting > 0);
  document.title = app.work ? `${app.work.name} – cpplan` : "cpplan";
  followChart();
  const after = app.ui.afterDrawing;
  app.ui.afterDrawing = null;
  after?.();
}

function followAddress() {
  const [id, view = ""] = location.hash.slice(1).split("/");
  const isOther = id !== app.id || !id;
  Object.assign(app, { id, view }, isOther && { work: null, ui: {}, error: null });
  if (!id || !app.start) {
    inTurn(async () => {
      app.start = await ask("/start");
    });
  }
  if (id && isOther) reload();
  render();
  scrollTo(0, 0);
  document.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });
}

function undoByKey(event) {
  const name = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
  const isTyping = event.target.matches("input:not([type=checkbox]), textarea");
  if (!name || !(event.ctrlKey || event.metaKey) || isTyping || !app.work) return;
  event.preventDefault();
  // The line editor has a history of its own, which must not answer as well.
  event.stopImmediatePropagation();
  change(name);
}

// A view may start a request while it is drawn, so drawing waits until the caller is done.
let isDue = false;
drawWith(() => {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    draw();
  });
});
// The cookie admits the page from now on, so the token need not stay in sight.
history.replaceState(null, "", `/${location.hash}`);
addEventListener("hashchange", followAddress);
addEventListener("keydown", undoByKey, { capture: true });
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", dropped);
addEventListener("beforeunload", (event) => {
  const wasWaiting = app.waiting > 0;
  // Leaving a field sends what was typed in it.
  document.activeElement?.blur();
  if (wasWaiting) event.preventDefault();
});
// Another tab may have changed the work meanwhile.
document.addEventListener("visibilitychange", () => {
  if (document.hidden) document.activeElement?.blur();
  else if (app.work && !app.waiting) reload();
});
followAddress();
