// The line: the search as it goes, the verdict, and the chart in which tasks are moved and pinned.

import { h } from "../dom.js";
import {
  banner,
  bars,
  button,
  card,
  commands,
  filePicker,
  isSearching,
  link,
  message,
  messages,
  primary,
  row,
  searchTime,
  select,
} from "../parts.js";
import { addFiles, app, change, go, search, verdict } from "../session.js";
import { counted, goal, number, percent, takt, valueIn } from "../words.js";
import { chartHolder, revealTask } from "./chart.js";
import { dock } from "./dock.js";
import { explanation, noLine, tryFewer } from "./fit.js";
import { unreadable } from "./needs.js";

export const sizeOf = ({ stations, workers, cycle }) =>
  `${counted(stations, "station")}${workers === stations ? "" : ` and ${counted(workers, "worker")}`} at a takt of ${number(cycle)}`;

function searching({ best, progress }) {
  return card(
    "best-so-far",
    best ? `Best so far: ${sizeOf(best)}` : "Looking for a first line…",
    best && bars(best),
    h(
      "p.quiet",
      {},
      progress && `${progress[0].toUpperCase()}${progress.slice(1)}. `,
      "Stop keeps the best line so far. The search goes on if you close this page.",
    ),
  );
}

function proofInWords({ status, objective, value, bound, stopped }) {
  const moves = objective === "moves" ? `${counted(value, "task")} changed station. ` : "";
  const better = { cycle: "a shorter takt", moves: "fewer moves" }[objective] ?? "fewer";
  const scope = app.work.routings.length ? "safe " : "";
  const pinned = Object.keys(app.ui.verdict.search.pins).length ? " with these pins" : "";
  if (status === "optimal")
    return `${moves}It is proved that no ${scope}line${pinned} has ${better}.`;
  const ended = stopped === "interrupt" ? "before the search was stopped" : "in the time";
  return `${moves}This is the best that was found ${ended}. No ${scope}line${pinned} can beat ${valueIn(objective, bound)}.`;
}

function verdictBanner({ valid, figures, fault_count: faults, search: found, outdated }) {
  if (!valid) {
    const cause = outdated ? "The tasks or the settings have changed since it was balanced. " : "";
    return banner(
      "line-verdict",
      "bad",
      `${sizeOf(figures)}, with ${counted(faults, "fault")}`,
      `${cause}Move tasks by hand, or let cpplan mend it.`,
    );
  }
  const use = `The greatest load is ${number(figures.greatest)}, and the efficiency ${percent(figures.efficiency)}. `;
  const holds = `${use}It keeps every condition and rule. `;
  const changed =
    "The tasks or the settings have changed since it was balanced, so there may be a better one.";
  return banner(
    "line-verdict",
    "good",
    sizeOf(figures),
    holds + (found ? proofInWords(found) : outdated ? changed : ""),
  );
}

function actions({ pins, staff }, isFaulty) {
  const pinned = Object.keys(pins);
  const disabled = isSearching();
  const canMend = takt() > 0 || Boolean(staff);
  const again = pinned.length ? `Balance around ${counted(pinned.length, "pin")}` : "Balance again";
  return h(
    "div.row",
    { id: "actions" },
    canMend &&
      isFaulty &&
      primary("Mend with the fewest moves", () => search("mend"), {
        id: "mend",
        disabled,
      }),
    button(again, () => search("balance"), { id: "balance", disabled }),
    pinned.length > 0 &&
      button("Unpin all", () => change("pins", { tasks: pinned, pinned: false })),
    searchTime(),
    h("span.grow"),
    !isFaulty && primary("Next: print and save", () => go("paper"), { id: "next" }),
  );
}

function chartTools({ problem, paper }) {
  const tasks = problem.tasks.map(([name, title]) => [name, `${name} ${title}`.slice(0, 60)]);
  const colours = [["", "nothing"], ...problem.keys.map(({ name }) => [name, name])];
  const colour = (key) => change("paper", { values: { colour: key } });
  const choose = (name) => revealTask(name || null);
  return h(
    "div.row",
    { id: "chart-tools" },
    h("span.quiet.grow", {}, "Drag a task to another station, or click it to pin it."),
    select("find-task", app.ui.task ?? "", [["", "Find a task"], ...tasks], choose, {
      "aria-label": "Find a task",
    }),
    colours.length > 1 &&
      h(
        "label.inline.quiet",
        {},
        "Colour by ",
        select("colour", paper.colour ?? "", colours, colour),
      ),
  );
}

const ownLine = () =>
  filePicker("line-file", "Open a line of yours", (files) => addFiles("line", files));

function noLineYet({ problem, found }) {
  const hasStations = problem.keys.some(({ name }) => /station/i.test(name));
  if (!goal())
    return card(
      "no-line",
      "There is no line yet",
      link("First give the demand or the stations", "needs"),
    );
  if (found.balance?.failed?.status === "infeasible") {
    return row(primary("Change the demand or the rules", () => go("needs")));
  }
  return card(
    "no-line",
    !found.balance?.failed && "There is no line yet",
    h("p", {}, `cpplan will look for ${goal()}. `, link("Change that", "needs")),
    row(
      primary("Balance the line", () => search("balance"), {
        id: "balance",
        disabled: isSearching(),
      }),
      searchTime(),
    ),
    row(
      h("span.quiet", {}, "Or begin with today's line:"),
      hasStations &&
        button("Use the stations in the table", () => change("own line"), { id: "own-line" }),
      ownLine(),
    ),
  );
}

function theLine(work) {
  const judged = verdict();
  if (!judged) return h("p.quiet", {}, "Checking the line…");
  if (judged.error) {
    const cause = message({ ...judged.error, tone: "plain-words" });
    return [
      banner("line-verdict", "doubt", "The line no longer fits the tasks or the settings", cause),
      actions(work, true),
    ];
  }
  return [
    verdictBanner(judged),
    messages(
      "line-notes",
      judged.notes.filter(({ tone }) => tone !== "note"),
    ),

    actions(work, !judged.valid),
    chartTools(work),
    chartHolder(),
    judged.valid && !work.found.explain && tryFewer(judged.figures),
    messages(
      "more-notes",
      judged.notes.filter(({ tone }) => tone === "note"),
    ),
    commands("line", judged.search?.command, judged.command),
    dock(judged),
  ];
}

export function lineView(work) {
  if (!work.problem) return unreadable();
  const { job, found } = work;
  if (job?.running && ["balance", "mend"].includes(job.kind)) {
    app.ui.task = null;
    app.ui.verdict = null;
    app.ui.verdictKey = "";
    return searching(job);
  }
  const explained = found.explain && explanation(found.explain);
  return [
    explained || (found.balance?.failed && noLine("failed", found.balance.failed)),
    work.stations ? theLine(work) : noLineYet(work),
  ];
}
