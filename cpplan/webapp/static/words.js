// Numbers and tasks in words.

import { app, setting } from "./session.js";

export const number = (value) =>
  value == null ? "–" : value.toLocaleString("en", { maximumFractionDigits: 2 });

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** A share below the whole is never rounded up to it. */
export function percent(share) {
  if (!share || share > 1) return "–";
  return share === 1 ? "100%" : `${Math.min(100 * share, 99.9).toFixed(1)}%`;
}

export function titled(name) {
  const task = app.work.problem?.tasks.find(([own]) => own === name);
  return `“${`${name} ${task?.[1] ?? ""}`.trim()}”`;
}

export const stationLabel = (at) => app.work.station_names?.[at - 1] ?? String(at);

/** Split `KEY=VALUE` at its last sign, since a column's name may hold one. */
export function splitKey(text) {
  const at = text.lastIndexOf("=");
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at + 1)];
}

/** Spell what a search minimises, such as "19 stations" or "a takt of 67.5". */
export function valueIn(objective, value) {
  if (objective === "cycle") return `a takt of ${number(value)}`;
  const inTurn = Number(setting("parallel")[0] ?? 1) > 1;
  const nouns = { stations: inTurn ? "worker" : "station", workers: "worker", moves: "move" };
  return counted(value, nouns[objective]);
}

/** The takt that is set, or else the file's own where nothing else says what to look for. */
export function takt() {
  const { problem, staff } = app.work;
  return problem?.takt || (!staff && !setting("stations").length && problem?.cycle) || 0;
}

/** Say what "Balance" will look for, or give nothing while the settings leave that open. */
export function goal() {
  const { problem, staff } = app.work;
  const stations = Number(setting("stations")[0] ?? 0) || (!problem?.takt && problem?.stations);
  if (takt()) return `the fewest stations at a takt of ${number(takt())}`;
  if (setting("demand").length || setting("available").length) return "";
  if (staff) return "the shortest takt for the people who are present";
  return stations ? `the shortest takt for ${counted(stations, "station")}` : "";
}

/** Give a column as an entry of a list, with some of its values. */
export const sampled = ({ name, values }) => {
  const sample = values.slice(0, 3).join(", ");
  return [name, `${name} (${sample.length > 26 ? `${sample.slice(0, 25)}…` : sample})`];
};
