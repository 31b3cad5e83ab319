// The changes to a line. Each gives a new draft, so that undoing one is going back to the old.

/** The line as it was given. `former` has the number that each station had there, if any. */
export const firstDraft = ({ station, workers, names }) => ({
  station,
  workers,
  names,
  former: workers.map((_, at) => at + 1),
});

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
  return { station, workers, names, former: draft.former };
}

export function withStationBefore(draft, at) {
  return {
    station: draft.station.map((own) => (own >= at ? own + 1 : own)),
    workers: draft.workers.toSpliced(at - 1, 0, null),
    names: withNameAt(draft.names, at),
    former: draft.former.toSpliced(at - 1, 0, null),
  };
}

/** The station must be empty. */
export function withoutStation(draft, at) {
  return {
    station: draft.station.map((own) => (own > at ? own - 1 : own)),
    workers: draft.workers.toSpliced(at - 1, 1),
    names: draft.names?.toSpliced(at - 1, 1) ?? null,
    former: draft.former.toSpliced(at - 1, 1),
  };
}

/** The tasks that have left their stations, and how many stations are new or gone. */
export function changesIn(line, draft) {
  const moved = line.station.flatMap((own, task) =>
    draft.former[draft.station[task] - 1] === own ? [] : [task],
  );
  const [before, now] = [Math.max(...line.station), Math.max(...draft.station)];
  const kept = draft.former.slice(0, now).filter((own) => own && own <= before).length;
  return { moved, added: now - kept, removed: before - kept };
}
