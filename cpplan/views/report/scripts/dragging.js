// Dragging a task by mouse, pen or finger.

import { element } from "./stations.js";

// In pixels: a press that moves less is a click, and nearer to the window's edge the page scrolls.
const LEAST_DRAG = 5;
const SCROLL_ZONE = 80;
// After so many milliseconds at rest, a finger drags its task and no longer scrolls the page.
const REST = 300;

/**
 * Calls `lift(task)` when a drag begins, `drop(task, station, side)` when it ends, or else
 * `tap(task)`. It stops listening once `signal` is aborted.
 */
export function enableDragging(chart, { lift, drop, tap, signal }) {
  let press = null;
  const listen = (target, type, action) =>
    target.addEventListener(type, action, { signal, passive: false });

  function aim() {
    const column = document.elementFromPoint(press.x, press.y)?.closest(".station") ?? null;
    // The label slides from the pointer's right to its left, so that it stays on the screen.
    const slide = (-100 * press.x) / innerWidth;
    press.ghost.style.transform = `translate(${press.x}px, ${press.y}px) translate(${slide}%, -130%)`;
    if (column === press.column) return;
    press.column?.classList.remove("aimed");
    column?.classList.add("aimed");
    press.column = column;
  }

  function scrollAtEdges() {
    const panel = chart.parentElement.querySelector(".panel");
    const floor = Math.min(innerHeight, panel?.getBoundingClientRect().top ?? innerHeight);
    const { top, bottom } = chart.getBoundingClientRect();
    const up = top < 0 ? Math.max(0, SCROLL_ZONE - press.y) : 0;
    const down = bottom > floor ? Math.max(0, press.y - floor + SCROLL_ZONE / 2) : 0;
    if (up || down) scrollBy(0, Math.min(down - up, SCROLL_ZONE) / 2);
    aim();
    press.frame = requestAnimationFrame(scrollAtEdges);
  }

  function begin() {
    if (press.ghost) return;
    press.ghost = element("div", { className: "ghost" }, press.block.title);
    document.body.append(press.ghost);
    lift(press.task);
    scrollAtEdges();
  }

  function end() {
    if (!press) return;
    clearTimeout(press.timer);
    cancelAnimationFrame(press.frame);
    press.ghost?.remove();
    press.column?.classList.remove("aimed");
    press = null;
  }

  listen(chart, "pointerdown", (event) => {
    const block = event.target.closest(".task");
    end();
    if (!block || event.button !== 0 || !event.isPrimary) return;
    press = { block, task: Number(block.dataset.task), x: event.clientX, y: event.clientY };
    if (event.pointerType === "touch") press.timer = setTimeout(begin, REST);
  });
  listen(window, "pointermove", (event) => {
    if (!press) return;
    if (!press.ghost && Math.hypot(event.clientX - press.x, event.clientY - press.y) < LEAST_DRAG)
      return;
    const scrolls =
      event.pointerType === "touch" &&
      Math.abs(event.clientY - press.y) > Math.abs(event.clientX - press.x);
    if (!press.ghost && scrolls && !press.block.classList.contains("chosen")) return end();
    Object.assign(press, { x: event.clientX, y: event.clientY });
    begin();
  });
  listen(window, "pointerup", () => {
    if (!press) return;
    if (press.ghost) aim();
    const { task, ghost, column } = press;
    end();
    if (!ghost) tap(task);
    else if (column) drop(task, Number(column.dataset.station), column.dataset.side);
  });
  listen(window, "pointercancel", end);
  listen(window, "keydown", (event) => event.key === "Escape" && end());
  listen(chart, "touchmove", (event) => press?.ghost && event.cancelable && event.preventDefault());
  listen(chart, "contextmenu", (event) => press && event.preventDefault());
}
