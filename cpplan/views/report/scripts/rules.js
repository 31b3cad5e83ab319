// The rules on what a station may hold. Each kind gives its faults, with the tasks to blame.

import { listed, named, spell, total } from "./wording.js";

function grouped(items, key) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(key(item))) groups.set(key(item), []);
    groups.get(key(item)).push(item);
  }
  return [...groups];
}

// Each gets a rule's members by station, functions that name members and a station, and the rule.
const RULE_KINDS = {
  *together(placed, names, label) {
    if (placed.length < 2) return;
    const spread = placed.map(([at, members]) => `${names(members)} at station ${label(at)}`);
    yield [
      placed.flatMap(([, members]) => members),
      `These must share a station: ${spread.join("; ")}.`,
    ];
  },

  *apart(placed, names, label) {
    for (const [at, members] of placed) {
      if (members.length > 1)
        yield [members, `${names(members)} may not share station ${label(at)}.`, at];
    }
  },

  *station(placed, names, label) {
    for (const [at, members] of placed) {
      for (const member of members) {
        if (member.value.some(([first, last]) => first <= at && at <= last)) continue;
        const ranges = member.value.map((ends) => [...new Set(ends)].map(label).join(" to "));
        const isOne = new Set(member.value.flat()).size === 1;
        const wanted = `${isOne ? "station" : "one of stations"} ${listed(ranges, "or")}`;
        yield [
          [member],
          `${names([member])} is at station ${label(at)}, but must be at ${wanted}.`,
          `task ${member.task}`,
        ];
      }
    }
  },

  *zone(placed, names, label) {
    for (const [at, members] of placed) {
      const zones = grouped(members, (member) => member.value);
      if (zones.length < 2) continue;
      const mixed = zones.map(([zone, own]) => `${zone} (${names(own)})`);
      yield [members, `Station ${label(at)} mixes ${listed(mixed)}.`, at];
    }
  },

  *limit(placed, names, label, rule) {
    for (const [at, members] of placed) {
      const sum = total(members.map((member) => BigInt(member.value)));
      if (sum <= BigInt(rule.most)) continue;
      const [has, most] = [sum, BigInt(rule.most)].map((amount) =>
        spell(amount, BigInt(rule.scale)),
      );
      const words = rule.variant
        ? `Variant ${rule.variant} loads station ${label(at)} with ${has} (${names(members)}), above the peak of ${most}.`
        : `Station ${label(at)} has ${has} (${names(members)}), above the limit of ${most}.`;
      yield [members, words, at];
    }
  },
};

/** A statement of the file is one fault however often it is broken; a column's rule may be many. */
export function brokenRules(line, station, label) {
  const names = (members) => listed(members.map((member) => named(line, member.task)));
  return line.rules.flatMap((rule, number) => {
    const cited = { place: rule.place, text: rule.text };
    if (!(rule.kind in RULE_KINDS)) {
      return [
        {
          ...cited,
          key: `rule ${number}`,
          words: "This page cannot judge this rule.",
          tasks: [],
          unjudged: true,
        },
      ];
    }
    const placed = grouped(rule.members, (member) => station[member.task]).sort(
      ([a], [b]) => a - b,
    );
    const found = [...RULE_KINDS[rule.kind](placed, names, label, rule)];
    return grouped(found, ([, , where]) => (rule.place ? "" : where)).map(([where, faults]) => ({
      ...cited,
      key: `rule ${number} ${where}`,
      words: faults.map(([, words]) => words).join(" "),
      tasks: faults.flatMap(([members]) => members.map((member) => member.task)),
    }));
  });
}
