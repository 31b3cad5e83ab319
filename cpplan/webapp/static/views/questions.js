// Rounds of questions on the orders that the routings show, each of which may give a better line.

import { h } from "../dom.js";
import {
  banner,
  button,
  card,
  commands,
  folded,
  isSearching,
  link,
  messages,
  primary,
  row,
  searchTime,
} from "../parts.js";
import { app, change, go, search, set } from "../session.js";
import { counted, goal, takt, titled, valueIn } from "../words.js";
import { noLine } from "./fit.js";
import { unreadable } from "./needs.js";

const ANSWERS = [
  [false, "Yes, it can"],
  [true, "No, it must wait"],
  [null, "I don't know"],
];

function question({ before, after, value, needs }, objective) {
  const given = app.work.answers.find(([a, b]) => a === before && b === after);
  const choice = ([needed, words]) => {
    const isGiven = given?.[2] === needed;
    const answer = () => change("answer", { before, after, ...(!isGiven && { needed }) });
    return button(words, answer, {
      "aria-pressed": String(isGiven),
      "data-needed": String(needed),
    });
  };
  const others = needs > 1 ? `, with a yes to ${counted(needs - 1, "other question")}` : "";
  const gain = value
    ? `A yes would give ${valueIn(objective, value)}${others}.`
    : "The routings disagree on this.";
  return h(
    "li.question",
    { "data-before": before, "data-after": after },
    h(
      "div",
      {},
      h(
        "p",
        {},
        "Can ",
        h("b", {}, titled(after)),
        " be done before ",
        h("b", {}, titled(before)),
        "?",
      ),
      objective && h("p.quiet", {}, gain),
    ),
    h("div.answers", {}, ANSWERS.map(choice)),
  );
}

function standing({ rounds, objective, bound, safe, questions, stopped }) {
  const [first, last] = [rounds[0], rounds.at(-1)];
  const value = (own) => valueIn(objective, own);
  const gained =
    last.value < first.value
      ? `Before your answers it was ${value(first.value)}. `
      : rounds.length > 1
        ? "Your answers have not improved it yet, but they count in each further round. "
        : "";
  const kept = safe
    ? "It keeps every order that the routings agree on and that you have not freed. "
    : "The routings do not vouch for all of it; see below. ";
  const hope =
    last.value <= bound
      ? "No answers can improve on that."
      : `No answers can beat ${value(bound)}.`;
  const none =
    !questions.length &&
    last.value > bound &&
    (stopped
      ? " The search ended before it found a question."
      : " No question was found that would help.");
  return banner(
    "standing",
    safe ? "good" : "doubt",
    `The best ${safe ? "safe " : ""}line has ${value(last.value)}`,
    gained + kept + hope + (none || ""),
    link("See this line", "line"),
  );
}

/** Where no station can be saved, the same stations may still run faster. */
function askForSpeed({ rounds, objective }) {
  const stations = rounds.at(-1).value;
  const ask = () => {
    set({ cycle: [], demand: [], available: [], stations: [String(stations)] });
    search("ask");
  };
  const words = `Ask for a shorter takt with ${valueIn(objective, stations)} instead`;
  return (
    takt() > 0 &&
    objective === "stations" &&
    primary(words, ask, { id: "faster", disabled: isSearching() })
  );
}

function round(found) {
  const { questions, objective, answers } = found;
  const isNew = JSON.stringify(answers) !== JSON.stringify(app.work.answers);
  const again = (isNew ? primary : button)(
    isNew ? "Use these answers" : "Look again",
    () => search("ask"),
    { id: "ask", disabled: isSearching() },
  );
  return [
    found.failed ? noLine("failed", found.failed) : standing(found),
    messages("ask-notes", found.notes),
    questions.length > 0 &&
      card(
        "questions",
        `${counted(questions.length, "question")} for someone who knows the product`,
        h(
          "p.quiet",
          {},
          "Every routing has these in the other order. Say yes only where you are sure.",
        ),
        h(
          "ol.questions",
          {},
          questions.map((each) => question(each, objective)),
        ),
      ),
    h(
      "div.row",
      { id: "ask-actions" },
      !questions.length && !found.failed && askForSpeed(found),
      again,
      searchTime(),
      h("span.grow"),
      button("Next: the line", () => go("line"), { id: "next" }),
    ),
  ];
}

export function questionsView(work) {
  const found = work.found.ask;
  const isAsked = ([a, b]) =>
    found?.questions.some(({ before, after }) => a === before && b === after);
  const earlier = work.answers.filter((each) => !isAsked(each));
  const items = earlier.map(([before, after]) => question({ before, after }));
  const past =
    items.length > 0 &&
    folded(
      "earlier-answers",
      `Your earlier answers (${items.length})`,
      !work.problem,
      h("ol.questions", {}, items),
    );
  if (!work.problem) return [unreadable(), past];
  const first = () =>
    card(
      "no-questions",
      "Which orders are only a habit?",
      h(
        "p",
        {},
        "cpplan finds the best line that the routings show to be safe, and the few questions that may give a better one.",
      ),
      goal()
        ? row(
            primary("Find the questions", () => search("ask"), {
              id: "ask",
              disabled: isSearching(),
            }),
            searchTime(),
          )
        : link("First give the demand or the stations", "needs"),
    );
  return [found ? round(found) : first(), past, commands("ask", found?.command)];
}
