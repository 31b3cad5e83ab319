// Printing: a yamazumi on one page, the sheets' title block, and one section without the rest.

// These are in pixels: the inside of an A4 page, and the least that a bar can be read at.
const [PAGE_WIDTH, PAGE_HEIGHT] = [680, 1005];
const [LEAST_BAR_WIDTH, LEAST_BAR_HEIGHT] = [88, 240];

/** Choose the number of rows at which the chart's text is largest, with all stations on a page. */
function fitToPage(chart) {
  const columns = [...chart.querySelectorAll(".station:not(.spare)")];
  const setting = (name) => Number.parseFloat(chart.style.getPropertyValue(name));
  const [height, variants] = [setting("--screen-height"), setting("--variants")];
  const most = (measure) => Math.max(...columns.map(measure));
  const talls = columns.map((column) => column.querySelector(".stacks").offsetHeight / height);
  const foot = most((column) => {
    const texts = [...column.querySelectorAll(".foot > :not(.key, button)")];
    const rows = texts.map((text) =>
      text.offsetHeight ? Math.ceil(text.textContent.replace(/\s+/g, " ").length / 12) : 0,
    );
    return 30 + 16 * (rows.reduce((sum, each) => sum + each, 0) + Math.ceil(variants / 2));
  });
  // The running head, the heading, the legend and the editor's faults share the page.
  const warnings = [...document.querySelectorAll(".pages > .running span")];
  const others = chart.parentElement.querySelectorAll(".legend li, #faults li");
  const letters = [...warnings, ...others].reduce((sum, e) => sum + e.textContent.length + 14, 0);
  const room = Math.max(400, PAGE_HEIGHT - 120 - 15 * (warnings.length + letters / 90));
  const width = LEAST_BAR_WIDTH + 9 * variants;
  let best = { zoom: 0 };
  for (let across = columns.length; across > 0; across--) {
    // A row is as tall as its tallest bar.
    const rows = talls.flatMap((_, at) =>
      at % across ? [] : Math.max(...talls.slice(at, at + across)),
    );
    const [bars, feet] = [rows.reduce((sum, each) => sum + each), rows.length * foot];
    const least = Math.min(height, LEAST_BAR_HEIGHT) * bars + feet;
    const zoom = Math.min(0.85, PAGE_WIDTH / (across * width), room / least);
    const bar = Math.min(height, (room / zoom - feet) / bars);
    if (zoom > best.zoom) best = { zoom, across, bar };
  }
  chart.style.setProperty("--zoom", best.zoom);
  chart.style.setProperty("--across", best.across);
  chart.style.setProperty("--paper-height", `${best.bar}px`);
}

function fillTitleBlocks() {
  document.querySelectorAll(".entries input").forEach((input, at) => {
    for (const entry of document.querySelectorAll(`[data-entry="${at}"]`)) {
      entry.textContent = input.value;
    }
  });
}

for (const entries of document.querySelectorAll(".entries")) {
  entries.hidden = false;
  // The Swedish form of a date is the international one, in the reader's own time zone.
  entries.querySelector("[name=Date]").value ||= new Date().toLocaleDateString("sv");
}
for (const button of document.querySelectorAll("button.print-alone")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    button.closest("section").classList.add("alone");
    print();
  });
}
addEventListener("beforeprint", () => {
  document.querySelectorAll(".yamazumi").forEach(fitToPage);
  fillTitleBlocks();
});
addEventListener("afterprint", () => document.querySelector(".alone")?.classList.remove("alone"));
