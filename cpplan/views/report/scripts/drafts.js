// The changes to a line. Each gives a new draft, so that undoing one is going back to the old.

/** A name for a new station at this place, which sorts between those of its neighbours. */
function newName(names, at) {
  const before = names[at - 2];
  if (before === undefined) return `0-${names[0]}`;
  const next = before.replace(/\d{1,9}$/, (n) => String(Number(n) + 1).padStart(n.length, "0"));
  const sorted = (name) =>
    !names[at - 1] || name.localeCompare(names[at - 1], "en", { numeric: true }) < 0;
  const choices = [next, `${before}-1`, `${before}-0-${names.length}`];
  return choices.find((name) => !names.includes(name) && sorted(name)) ?? choices.at(-1);
}

/** The names of a draft's stations with one inserted. A line of numbered stations has null. */
const withNameAt = (names, at) => names?.toSpliced(at - 1, 0, newName(names, at)) ?? null;

/** Under a fixed cycle time, the two stations then get the workers that they need. */
export function withTaskAt(line, draft, task, to) {
  const station = [...draft.station];
  const workers = [...draft.workers];
  if (line.cycle !== null) workers[station[task] - 1] = workers[to - 1] = null;
  station[task] = to;
  const names = to > draft.names?.length ? withNameAt(draft.names, to) : draft.names;
  return { station, workers, names };
}

export function withStationBefore(draft, at) {
  return {
    station: draft.station.map((own) => (own >= at ? own + 1 : own)),
    workers: draft.workers.toSpliced(at - 1, 0, null),
    names: withNameAt(draft.names, at),
  };
}

/** The station must be empty. */
export function withoutStation(draft, at) {
  return {
    station: draft.station.map((own) => (own > at ? own - 1 : own)),
    workers: draft.workers.toSpliced(at - 1, 1),
    names: draft.names?.toSpliced(at - 1, 1) ?? null,
  };
}
