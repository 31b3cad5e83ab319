// The line as a CSV file that `verify --line` and `balance --from` read.

/** `line.table` has the headings and each task's cells, already guarded against formulas. */
export function tableText(line, verdict) {
  const [headings, ...cells] = line.table;
  const added = (station, order, workers, leg) => [
    station,
    order,
    ...(line.parallel > 1 ? [workers] : []),
    ...(line.uShaped ? [leg] : []),
  ];
  const rows = [
    [headings[0], ...added("station", "order in station", "workers", "leg"), ...headings.slice(1)],
  ];
  for (const { label, workers, tasks } of verdict.stations) {
    const guarded = /^'*[-=+@]/.test(label) ? `'${label}` : label;
    tasks.forEach((task, at) => {
      const [name, ...others] = cells[task];
      const leg = verdict.returning.has(task) ? 2 : 1;
      rows.push([name, ...added(guarded, at + 1, workers, leg), ...others]);
    });
  }
  const quoted = (cell) => (/[",;|\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((row) => `${row.map(quoted).join(",")}\r\n`).join("");
}

/** Four letters that differ, but for rare chance, between two texts. */
function checksum(text) {
  let sum = 0;
  for (const letter of text) sum = (sum * 131 + letter.codePointAt(0)) % 1679609;
  return sum.toString(36).padStart(4, "0");
}

/**
 * Download the table, and give the file's name. Each line gets a name of its own, since a browser
 * renames a second file of one name, and a command would then check the first.
 */
export function saveTable(line, verdict) {
  const text = tableText(line, verdict);
  // Without the mark, Excel takes the file for a code page.
  const file = new Blob(["\ufeff", text], { type: "text/csv" });
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: `${line.stem}-${checksum(text)}.csv`,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  return link.download;
}
