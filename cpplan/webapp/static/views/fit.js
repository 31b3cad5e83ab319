// Why there is no line, and what would make one fit.

import { h } from "../dom.js";
import { banner, button, card, citations, commands, isSearching, message, row } from "../parts.js";
import { app, change, search, set, setting } from "../session.js";
import { counted, number, takt } from "../words.js";

/** Where those present cannot make the takt, the next question is which one they can make. */
function forThosePresent() {
  const ask = () => {
    set({ cycle: [], demand: [], available: [] });
    search("balance");
  };
  const words = "Find the shortest takt for those present";
  return app.work.staff && takt() > 0 && row(button(words, ask, { id: "for-present" }));
}

/** Tell of a search that gave no line. */
export function noLine(id, { status, stopped, reason, conflict, command }, headline) {
  if (status !== "infeasible") {
    const cause = stopped === "interrupt" ? "The search was stopped" : "The time ran out";
    const advice = "There may still be one. Search for longer, or loosen a rule.";
    return banner(id, "doubt", `${cause} before a line was found`, advice, forThosePresent());
  }
  const pins = Object.keys(app.work.pins);
  return banner(
    id,
    "bad",
    headline ?? "No line meets all of this",
    reason && message({ ...reason, tone: "plain-words" }),
    conflict.length > 0 && ["These cannot all hold:", citations(conflict)],
    pins.length > 0 &&
      button("Take out all pins", () => change("pins", { tasks: pins, pinned: false })),
    forThosePresent(),
    commands(id, command),
  );
}

function remedy({ kind, value, proved, cuts, dropped }, at) {
  const least = proved ? "Nothing less would do." : "Less might do too.";
  const show = (words) =>
    button(words, () => change("offer", { kind: "explain", at }), { id: `remedy-${kind}` });
  if (kind === "cycle") {
    return h(
      "article",
      {},
      h("h3", {}, `Allow a takt of ${number(value)}`),
      h("p.quiet", {}, least),
      show("Use this takt and line"),
    );
  }
  const isCut = kind === "shorten";
  const title = isCut
    ? `Take ${number(value)} off the work`
    : `Give up ${counted(value, "condition")}`;
  const listed = isCut
    ? cuts.map(([task, cut]) => ({ words: `${number(cut)} off ${task}` }))
    : dropped;
  const more = isCut ? " Any task of the same station would serve." : "";
  return h(
    "article",
    {},
    h("h3", {}, title),
    citations(listed),
    h("p.quiet", {}, least + more),
    show("Show that line"),
  );
}

export function explanation(found) {
  const room = `${counted(Number(setting("stations")[0]), "station")} at a takt of ${number(takt())}`;
  if (found.status === "feasible") return null;
  const offers = found.offers.map(remedy);
  return card(
    "explanation",
    "",
    noLine("no-fit", found, `The work does not fit in ${room}`),
    offers.length > 0 && [
      h("h2", {}, "Any one of these would make it fit"),
      h("div.cards", {}, offers),
    ],
  );
}

/** Offer to try one station fewer. */
export function tryFewer({ stations, workers }) {
  const inTurn = Number(setting("parallel")[0]) > 1;
  const fewer = (inTurn ? workers : stations) - 1;
  const ask = () => {
    set({ stations: [String(fewer)], ...(!app.work.problem.takt && { cycle: [String(takt())] }) });
    search("explain");
  };
  const words = `What would it take to have ${counted(fewer, inTurn ? "worker" : "station")}?`;
  return (
    fewer > 0 &&
    takt() > 0 &&
    row(button(words, ask, { id: "fewer", class: "plain-button", disabled: isSearching() }))
  );
}
