// A verdict in words and figures, and the editor's panel that shows it.

import { element } from "./stations.js";
import { counted, greatest, listed, share, spell, total } from "./wording.js";

const MOST_LISTED = 200;

function efficiency({ stations, cycle, workers }) {
  if (!cycle || stations.some((station) => station.idle < 0n)) return "–";
  const [work, time] = [
    total(stations.map((station) => station.loads[0])),
    cycle * BigInt(workers),
  ];
  return work === time ? "100%" : `${Math.min(100 * share(work, time), 99.9).toFixed(1)}%`;
}

function changesInWords(line, { stations, changes }) {
  const { moved, added, removed } = changes;
  const said = [
    moved.length && `${counted(moved.length, "task")} moved`,
    added && `${counted(added, "station")} added`,
    removed && `${counted(removed, "station")} removed`,
  ].filter(Boolean);
  if (said.length) return listed(said);
  const restaffed = stations.filter(
    ({ tasks, workers }, at) => tasks.length && workers !== line.workers[at],
  );
  return restaffed.length ? `other workers at ${counted(restaffed.length, "station")}` : "";
}

/**
 * `tone` is "good", "doubt" or "bad". `change` and `found` say what was changed and what is wrong,
 * and are empty if nothing is. `figures` has the line's figures as text, by their names.
 */
export function summaryOf(line, verdict) {
  const { faults, stations } = verdict;
  const change = changesInWords(line, verdict);
  // cpplan's own verdict stands for as long as the line is the one that it judged.
  const unjudged = !change && line.valid ? [] : verdict.unjudged;
  const found = [
    faults.length && counted(faults.length, "fault"),
    unjudged.length && `${counted(unjudged.length, "condition")} that this page cannot judge`,
  ];
  return {
    edited: Boolean(change),
    tone: faults.length ? "bad" : unjudged.length ? "doubt" : "good",
    change,
    found: found.filter(Boolean).join(", and "),
    advice: unjudged.length ? " Save the table, and check it with cpplan verify." : "",
    faults: [...faults, ...unjudged],
    figures: {
      stations: String(stations.length),
      workers: String(verdict.workers),
      "cycle time": spell(verdict.cycle, line.scale),
      "greatest load": spell(greatest(stations.map((station) => station.loads[0])), line.scale),
      efficiency: efficiency(verdict),
    },
  };
}

function faultItem({ words, place, text, unjudged }) {
  const item = element("li", { className: unjudged ? "unjudged" : "fault" }, `${words} `);
  Object.assign(item.dataset, { place, text });
  if (text) item.append(element("code", {}, place ? `${place}: ${text}` : text));
  return item;
}

export function showSummary(root, { tone, change, found, advice, faults }) {
  root.querySelector(".panel").className = `panel ${tone}`;
  const changed = change ? change[0].toUpperCase() + change.slice(1) : "Nothing is moved";
  root.querySelector("#judgement").textContent =
    `${changed}: ${found || "every condition and rule holds"}.${advice}`;
  const items = faults.slice(0, MOST_LISTED).map(faultItem);
  if (faults.length > MOST_LISTED) {
    items.push(element("li", {}, `And ${faults.length - MOST_LISTED} more.`));
  }
  root.querySelector("#faults").replaceChildren(...items);
}
