// The line as a CSV file that `verify --line` and `balance --from` read.

/** `line.table` has the headings and each task's cells, already guarded against formulas. */
function tableText(line, verdict) {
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

export function saveTable(line, verdict) {
  // Without the mark, Excel takes the file for a code page.
  const file = new Blob(["\ufeff", tableText(line, verdict)], { type: "text/csv" });
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: line.file,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
