// The verdict on a draft of the line: its order, loads and workers, and each fault in words.

import { changesIn } from "./drafts.js";
import { findOrder, located, MOST_STEPS } from "./order.js";
import { brokenRules } from "./rules.js";
import { greatest, listed, named, spell, total } from "./wording.js";

// Only so many clashes are traced to a move, since each needs a search of its own.
const MOST_TRACED = 5;

const pairsIn = (formula) =>
  Array.isArray(formula) ? [formula] : (formula.any ?? formula.all).flatMap(pairsIn);

/** The part of a formula that the stations alone make false. */
function falsePart(formula, station) {
  if (Array.isArray(formula)) return formula;
  if (formula.any) return { any: formula.any.map((part) => falsePart(part, station)) };
  const parts = formula.all.filter((part) => located(part, station, null) === false);
  return parts.length > 1
    ? { all: parts.map((part) => falsePart(part, station)) }
    : falsePart(parts[0], station);
}

function demand(formula, name, inner = false) {
  if (Array.isArray(formula)) return `${name(formula[0])} must come before ${name(formula[1])}`;
  const [parts, joint] = formula.any ? [formula.any, "or"] : [formula.all, "and"];
  const side = (which) => [...new Set(parts.map((part) => part[which]))];
  if (parts.every(Array.isArray) && (side(0).length === 1 || side(1).length === 1)) {
    const [first, then] = [0, 1].map((which) => listed(side(which).map(name), joint));
    return `${first} must come before ${then}`;
  }
  const words = listed(
    parts.map((part) => demand(part, name, true)),
    joint,
  );
  return inner ? `(${words})` : words;
}

function brokenCondition(line, station, label, number, outcome) {
  const { place, text, formula } = line.conditions[number];
  const fault = { key: `condition ${number}`, place, text, tasks: [] };
  if (outcome === "unjudged") {
    return { ...fault, unjudged: true, words: "This page cannot judge this condition." };
  }
  const part = outcome === "broken" && !line.uShaped ? falsePart(formula, station) : formula;
  const tasks = pairsIn(part).flat();
  if (!tasks.length) return { ...fault, words: "No line can meet this condition." };
  const words = demand(part, (task) => `${named(line, task)} (station ${label(station[task])})`);
  const where = line.uShaped ? "order round the U" : "order within the stations";
  const clash = {
    broken: "",
    clashing: `, but no ${where} allows that beside the other conditions`,
    misordered: ", but the line's own order of work does not have them so",
  }[outcome];
  return { ...fault, tasks, words: `${words}${clash}.` };
}

/**
 * A clash is laid on the later of the conditions, which may name no task that was moved. So judge
 * those of the moved tasks last, and tell of the ones that then fail.
 */
function tracedToMoves(line, station, label, formulas, outcomes, moved, number) {
  const movedIn = (at) =>
    pairsIn(line.conditions[at].formula)
      .flat()
      .filter((t) => moved.has(t));
  if (movedIn(number).length) return null;
  const met = [...outcomes.keys()].filter((at) => outcomes[at] === "met");
  const suspects = met.filter((at) => movedIn(at).length);
  const turns = [...met.filter((at) => !suspects.includes(at)), number, ...suspects];
  const found = findOrder(
    turns.map((at) => formulas[at]),
    line.order,
    MOST_STEPS / 10,
    false,
  );
  const rivals = turns.filter((_, turn) => found.outcomes[turn] === "clashing");
  if (!rivals.length || rivals.includes(number)) return null;
  const tasks = [...new Set(rivals.flatMap(movedIn))];
  const name = (task) => named(line, task);
  const moves = listed(tasks.map((task) => `${name(task)} to station ${label(station[task])}`));
  const needs = listed(rivals.map((at) => demand(line.conditions[at].formula, name)));
  return { tasks, words: `This comes of moving ${moves}, since ${needs}.` };
}

/** A station has the workers that the draft gives it, or else the fewest that it needs. */
function workersAt(line, given, tasks, load) {
  if (!tasks.length) return 1;
  if (given || line.cycle === null) return given ?? 1;
  return Math.max(1, Math.min(line.parallel, Number((load + line.cycle - 1n) / line.cycle)));
}

function* overloads(line, stations, cycle, workers) {
  const fault = (kind, place, words) => ({
    key: `${kind} ${place}`,
    place,
    text: "",
    tasks: [],
    words,
  });
  for (const { label, loads, workers: crew, idle } of stations) {
    if (crew > line.parallel) {
      yield fault(
        "crew",
        `station ${label}`,
        `Station ${label} has ${crew} workers, but may have ${line.parallel}.`,
      );
    }
    if (idle < 0n) {
      const allowed = `${crew > 1 ? `${crew} times ` : ""}the cycle time of ${spell(cycle, line.scale)}`;
      yield fault(
        "load",
        `station ${label}`,
        `Station ${label} has a load of ${spell(loads[0], line.scale)}, above ${allowed}.`,
      );
    }
  }
  if (line.mostWorkers !== null && workers > line.mostWorkers) {
    const noun = line.parallel > 1 ? "workers" : "stations";
    yield fault(
      "size",
      "the line",
      `The line has ${workers} ${noun}, but may have ${line.mostWorkers}.`,
    );
  }
}

/**
 * `draft.station` has each task's station, from 1, and `draft.workers` those of each station.
 * A quick judgement gives up sooner, and traces no fault to a move.
 */
export function judge(line, draft, isQuick = false) {
  const { station } = draft;
  const bend = line.tasks.length;
  const formulas = line.conditions.map(
    ({ formula }) => formula && located(formula, station, line.uShaped ? bend : null),
  );
  const label = (at) => draft.names?.[at - 1] ?? String(at);
  // An order of work that the line's file states is judged as it is, until a task is moved.
  const changes = changesIn(line, draft);
  const isFixed = line.keepsOrder && !changes.moved.length;
  const steps = isQuick ? MOST_STEPS / 20 : MOST_STEPS;
  const { order, outcomes } = findOrder(formulas, line.order, steps, isFixed);
  const returning = new Set(line.uShaped ? order.slice(order.indexOf(bend) + 1) : []);
  const members = Array.from({ length: Math.max(...station) }, () => []);
  for (const task of order) if (task !== bend) members[station[task] - 1].push(task);

  const stations = members.map((tasks, at) => {
    const loads = line.tasks[0].times.map((_, which) =>
      total(tasks.map((task) => line.tasks[task].times[which])),
    );
    return {
      number: at + 1,
      label: label(at + 1),
      tasks,
      loads,
      workers: workersAt(line, draft.workers[at], tasks, loads[0]),
    };
  });
  const cycle =
    line.cycle ?? greatest(stations.map(({ loads, workers }) => loads[0] / BigInt(workers)));
  for (const each of stations) each.idle = cycle * BigInt(each.workers) - each.loads[0];
  const workers = stations.reduce((sum, each) => sum + each.workers, 0);

  const moved = new Set(changes.moved);
  let traces = isQuick || !moved.size ? 0 : MOST_TRACED;
  const unmet = outcomes.flatMap((outcome, number) => {
    if (outcome === "met") return [];
    const fault = brokenCondition(line, station, label, number, outcome);
    if (outcome !== "clashing" || traces-- <= 0) return fault;
    const cause = tracedToMoves(line, station, label, formulas, outcomes, moved, number);
    return cause ? { ...fault, tasks: cause.tasks, words: `${fault.words} ${cause.words}` } : fault;
  });
  const found = [
    ...unmet,
    ...brokenRules(line, station, label),
    ...overloads(line, stations, cycle, workers),
  ];
  const [faults, unjudged] = [false, true].map((open) =>
    found.filter((each) => Boolean(each.unjudged) === open),
  );
  return { stations, returning, cycle, workers, faults, unjudged, changes };
}
