// Scenarios side by side.

import { h } from "../dom.js";
import { bars, button, card, draft, drafted, link, row } from "../parts.js";
import { app, change, go, verdict } from "../session.js";
import { counted, number, percent } from "../words.js";
import { unreadable } from "./needs.js";
import { sweepCard } from "./sweep.js";

const FIGURES = [
  ["Stations", "stations", number, Math.min],
  ["Workers", "workers", number, Math.min],
  ["Takt", "cycle", number, Math.min],
  ["Greatest load", "greatest", number, Math.min],
  ["Efficiency", "efficiency", percent, Math.max],
];
const SETTINGS = {
  demand: "Units to make",
  available: "In this time",
  cycle: "Takt asked for",
  stations: "Room for",
  variant: "Variants",
  peak: "Most for one variant",
  shape: "Shape",
  parallel: "Workers in turn",
  "two-sided": "Two sides",
  unattended: "Machine time",
  setup: "Change times",
  zone: "Zones",
  together: "Together",
  apart: "Apart",
  pin: "Fixed stations",
  limit: "Limits",
  skill: "Skills",
  column: "Columns",
};

function comparison(all) {
  const line = (name, cells) => h("tr", {}, h("th", { scope: "row" }, name), cells);
  const sound = all.filter((each) => !each.fault_count);
  const figure = ([name, key, spell, best]) => {
    const values = sound.map(({ figures }) => figures[key]);
    const isBest = (each) =>
      sound.includes(each) && new Set(values).size > 1 && each.figures[key] === best(...values);
    return line(
      name,
      all.map((each) => h("td", { class: isBest(each) && "best" }, spell(each.figures[key]))),
    );
  };
  const differing = (name, spell) => {
    const texts = all.map(spell);
    return (
      new Set(texts).size > 1 &&
      line(
        name,
        texts.map((text) => h("td", {}, text || "–")),
      )
    );
  };
  const top = Math.max(...all.flatMap(({ figures }) => [figures.cycle, figures.greatest]));
  const state = (each) =>
    each.fault_count
      ? counted(each.fault_count, "fault")
      : each.proved
        ? "proved best"
        : "keeps every rule";
  const buttons = ({ at }) => {
    const back = async () => (await change("scenario", { at })) && go("line");
    const remove = () => change("scenario", { at, deletes: true });
    return h(
      "td",
      {},
      at >= 0 &&
        row(button("Go back to it", back), button("Delete", remove, { class: "plain-button" })),
    );
  };
  const away = ({ staff }) =>
    staff ? counted(staff.slice(1).filter((own) => !own.includes("no")).length, "name") : "";
  return h(
    "div.scroll",
    {},
    h(
      "table.comparison",
      { id: "scenario-table" },
      h(
        "thead",
        {},
        line(
          "",
          all.map(({ name }) => h("th", {}, name)),
        ),
      ),
      h(
        "tbody",
        {},
        line(
          "Loads",
          all.map(({ figures }) => h("td", {}, bars(figures, top))),
        ),
        FIGURES.map(figure),
        line(
          "Verdict",
          all.map((each) => h("td", {}, state(each))),
        ),
        Object.entries(SETTINGS).map(([flag, name]) =>
          differing(name, ({ settings }) => settings[flag]?.join("; ") ?? ""),
        ),
        differing("People", away),
        differing("Pins", ({ pins }) => String(Object.keys(pins).length)),
        differing("Edits of the table", ({ edited }) => String(edited)),
        line("", all.map(buttons)),
      ),
    ),
  );
}

function scenariosCard(work) {
  const judged = work.stations && verdict();
  const kept = work.scenarios.map((each, at) => ({ ...each, at }));
  const now = judged?.figures && {
    ...work,
    ...judged,
    name: "Now",
    at: -1,
    proved: judged.search?.status === "optimal",
  };
  const keep = async (event) => {
    event.preventDefault();
    if (await change("keep scenario", { name: drafted("scenario-name") })) event.target.reset();
    app.ui["scenario-name"] = "";
  };
  const all = [...kept, now].filter(Boolean);
  return card(
    "scenarios",
    "Scenarios",
    h(
      "p.quiet",
      {},
      "Keep the line under a name. Then change the demand, a rule or a time, balance again, and see them side by side.",
    ),
    now
      ? h(
          "form.row",
          { onsubmit: keep },
          draft("scenario-name", "", {
            placeholder: "A name",
            "aria-label": "The scenario's name",
          }),
          h("button", { id: "keep" }, "Keep this line"),
        )
      : link("Balance a line first", "line"),
    kept.length > 0 && comparison(all),
  );
}

export function compareView(work) {
  return work.problem ? [scenariosCard(work), sweepCard(work)] : unreadable();
}
