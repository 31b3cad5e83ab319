// The order of tasks whose stations are given: within each station, and on a U between the legs.
//
// A formula is true, false, a pair [first, then], {all: [...]} or {any: [...]}.

/** The steps that one judgement may take. A count, unlike a clock, gives each reader one answer. */
export const MOST_STEPS = 4000000;

class TooHard extends Error {}

/** What is left of a formula once the stations are known. `bend` is null on a straight line. */
export function located(formula, station, bend) {
  if (Array.isArray(formula)) {
    const [first, then] = formula;
    if (station[first] === station[then]) return formula;
    if (bend === null) return station[first] < station[then];
    return station[first] < station[then] ? [first, bend] : [bend, then];
  }
  const decisive = "any" in formula;
  const parts = (formula.any ?? formula.all).map((part) => located(part, station, bend));
  if (parts.includes(decisive)) return decisive;
  const open = parts.filter((part) => part !== !decisive);
  if (open.length < 2) return open[0] ?? !decisive;
  return decisive ? { any: open } : { all: open };
}

function placesIn(order) {
  const place = new Int32Array(order.length);
  order.forEach((task, at) => {
    place[task] = at;
  });
  return place;
}

/** Is the formula true where `pair` says which pairs are? */
function holds(formula, pair) {
  if (Array.isArray(formula)) return pair(formula);
  const test = (part) => holds(part, pair);
  return formula.any ? formula.any.some(test) : formula.all.every(test);
}

const inOrder = (place) => (pair) => place[pair[0]] < place[pair[1]];

/** A search for an order that meets formulas, as near to a preferred one as it comes. */
class Search {
  constructor(preferred, work) {
    this.preferred = preferred;
    this.work = work;
    this.before = preferred.map(() => []);
    this.added = [];
    this.choices = [];
  }

  spend(steps) {
    this.work.left -= steps;
    if (this.work.left < 0) throw new TooHard();
  }

  add(formula) {
    this.spend(1);
    if (Array.isArray(formula)) {
      this.before[formula[1]].push(formula[0]);
      this.added.push(formula[1]);
    } else if (formula.any) this.choices.push(formula);
    else for (const part of formula.all) this.add(part);
  }

  /** Each task after those that it waits for, or null if the arcs close a cycle. */
  sorted() {
    this.spend(this.preferred.length + this.added.length);
    const [OPEN, DONE] = [1, 2];
    const state = new Uint8Array(this.preferred.length);
    const order = [];
    const visit = (task) => {
      if (state[task]) return state[task] === DONE;
      state[task] = OPEN;
      if (!this.before[task].every(visit)) return false;
      state[task] = DONE;
      order.push(task);
      return true;
    };
    return this.preferred.every(visit) ? order : null;
  }

  closesCycle([first, then]) {
    const earlier = new Set([first]);
    for (const task of earlier) {
      this.spend(1 + this.before[task].length);
      for (const other of this.before[task]) earlier.add(other);
      if (earlier.has(then)) return true;
    }
    return false;
  }

  /** Branch on the unmet choice that has the fewest ways left. */
  solve() {
    const order = this.sorted();
    if (!order) return null;
    const met = inOrder(placesIn(order));
    const possible = (pair) => met(pair) || !this.closesCycle(pair);
    let ways = null;
    for (const choice of this.choices) {
      this.spend(choice.any.length);
      if (holds(choice, met)) continue;
      const own = choice.any.filter((part) => holds(part, possible));
      if (!ways || own.length < ways.length) ways = own;
      if (ways.length < 2) break;
    }
    if (!ways) return order;
    const [arcs, choices] = [this.added.length, this.choices.length];
    for (const way of ways) {
      this.add(way);
      const found = this.solve();
      if (found) return found;
      while (this.added.length > arcs) this.before[this.added.pop()].pop();
      this.choices.length = choices;
    }
    return null;
  }
}

/**
 * Keep each located formula that can hold beside those kept before it, as `verify --line` does.
 * Gives an order that meets them, and for each formula "met", "broken", "clashing" or "unjudged".
 */
export function findOrder(formulas, preferred, steps, isFixed) {
  const work = { left: steps };
  const kept = [];
  let order = preferred;
  let met = inOrder(placesIn(order));

  function outcome(formula) {
    if (formula === null) return "unjudged";
    if (typeof formula === "boolean") return formula ? "met" : "broken";
    if (!holds(formula, met)) {
      if (isFixed) return "misordered";
      if (work.left < 0) return "unjudged";
      const search = new Search(order, work);
      try {
        for (const each of [...kept, formula]) search.add(each);
        const found = search.solve();
        if (!found) return "clashing";
        order = found;
      } catch (error) {
        if (error instanceof TooHard || error instanceof RangeError) return "unjudged";
        throw error;
      }
      met = inOrder(placesIn(order));
    }
    kept.push(formula);
    return "met";
  }

  const outcomes = formulas.map(outcome);
  return { order, outcomes };
}
