// Graphs to pan, zoom and click on. A graph scrolls within its frame, so it cannot leave it.

const STEP = 1.5;
// A graph opens at a scale between these, at which its text can be read.
const [LEAST_SCALE, MOST_SCALE] = [0.9, 1.4];
// A frame takes at most this share of the window's height, so that a finger can pass it.
const FRAME = 0.7;
// A press that moves fewer pixels than this is a click, not a drag.
const SLOP = 4;

function middleOf(part) {
  const { left, top, width, height } = part.getBoundingClientRect();
  return { clientX: left + width / 2, clientY: top + height / 2 };
}

class Viewer {
  constructor(figure) {
    this.figure = figure;
    this.canvas = figure.querySelector(".canvas");
    this.svg = this.canvas.querySelector("svg");
    this.details = [...figure.querySelectorAll("[data-about]")];
    const { width, height } = this.svg.viewBox.baseVal;
    const [wide, tall] = [this.canvas.clientWidth, FRAME * innerHeight];
    const fitting = Math.min((wide - 20) / width, (tall - 21) / height);
    this.setScale(Math.max(LEAST_SCALE, Math.min(MOST_SCALE, fitting)));
    const frame = Math.max(144, Math.ceil(height * this.scale) + 20);
    figure.style.setProperty("--frame", `min(${frame}px, ${100 * FRAME}vh)`);
    figure.classList.add("live");
    for (const part of figure.querySelectorAll(".controls, .details")) part.hidden = false;
  }

  setScale(scale) {
    this.scale = scale;
    this.figure.style.setProperty("--scale", scale);
  }

  /** The scale at which the whole graph is within the frame. */
  get whole() {
    const { width, height } = this.svg.viewBox.baseVal;
    const { offsetWidth, offsetHeight } = this.canvas;
    return Math.min(MOST_SCALE, (offsetWidth - 20) / width, (offsetHeight - 20) / height);
  }

  /** What is at the point stays there. */
  zoom(factor, { clientX, clientY } = middleOf(this.canvas)) {
    const before = this.svg.getBoundingClientRect();
    this.setScale(Math.max(this.whole, Math.min(6, this.scale * factor)));
    const after = this.svg.getBoundingClientRect();
    const grown = after.width / before.width;
    this.canvas.scrollBy(
      after.left + (clientX - before.left) * grown - clientX,
      after.top + (clientY - before.top) * grown - clientY,
    );
  }

  centre(item) {
    const [from, to] = [middleOf(this.canvas), middleOf(item)];
    this.canvas.scrollBy(to.clientX - from.clientX, to.clientY - from.clientY);
  }

  /** The node of this name, or null if it is not drawn. */
  node(name) {
    const detail = this.details.find((each) => each.dataset.name === name);
    return detail ? document.getElementById(detail.dataset.about) : null;
  }

  /** Tell of a node or an arc. What a node waits for, and what waits for it, stand out. */
  pick(item) {
    for (const each of this.svg.querySelectorAll(".picked, .awaited, .following")) {
      each.classList.remove("picked", "awaited", "following");
    }
    const mark = (ids, name) => {
      for (const id of ids) document.getElementById(id)?.classList.add(name);
    };
    item?.classList.add("picked");
    for (const detail of this.details) {
      const { about, tail, head } = detail.dataset;
      detail.hidden = about !== (item?.id ?? "");
      if (item && head === item.id) mark([about, tail], "awaited");
      if (item && tail === item.id) mark([about, head], "following");
      for (const link of detail.hidden ? [] : detail.querySelectorAll(".link")) {
        link.disabled = !this.node(link.textContent);
      }
    }
  }

  goTo(item) {
    this.setScale(Math.max(this.scale, LEAST_SCALE));
    this.pick(item);
    this.centre(item);
  }
}

function enableZoom(viewer) {
  const { figure, canvas } = viewer;
  const actions = {
    in: () => viewer.zoom(STEP),
    out: () => viewer.zoom(1 / STEP),
    fit: () => viewer.setScale(viewer.whole),
  };
  const keys = { "+": actions.in, "=": actions.in, "-": actions.out, 0: actions.fit };
  for (const button of figure.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", actions[button.dataset.zoom]);
  }
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  // The plain wheel is left to scroll. A pinch on a touchpad arrives with ctrlKey set.
  canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      viewer.zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 120), event);
    },
    { passive: false },
  );
  canvas.addEventListener("dblclick", (event) => viewer.zoom(2, event));
}

/** A mouse drags the graph. A finger scrolls it as the browser scrolls anything. */
function enablePanning({ canvas, svg }) {
  let last = null;
  let dragged = false;
  svg.addEventListener("pointerdown", (event) => {
    last = event.button === 0 && event.pointerType !== "touch" ? event : null;
    dragged = false;
  });
  svg.addEventListener("pointermove", (event) => {
    if (!last || !event.buttons) return;
    const [across, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    if (!dragged && Math.hypot(across, down) < SLOP) return;
    dragged = true;
    svg.setPointerCapture(event.pointerId);
    canvas.scrollBy(-across, -down);
    last = event;
  });
  svg.addEventListener("pointerup", () => (last = null));
  svg.addEventListener("click", (event) => dragged && event.stopImmediatePropagation(), true);
}

function enablePicking(viewer) {
  const { figure, svg } = viewer;
  for (const detail of viewer.details) {
    const item = document.getElementById(detail.dataset.about);
    if (!item) continue;
    item.setAttribute("role", "button");
    item.setAttribute("tabindex", "0");
    // An arc is too thin to hit, so a broad clear stroke lies over it.
    const line = item.classList.contains("edge") && item.querySelector("path");
    if (line) item.appendChild(line.cloneNode()).classList.add("hit");
  }
  svg.setAttribute("role", "group");
  svg.addEventListener("click", (event) => viewer.pick(event.target.closest("[role=button]")));
  svg.addEventListener("keydown", (event) => {
    if (event.key === "Enter") viewer.pick(event.target.closest("[role=button]"));
    if (event.key === "Escape") viewer.pick(null);
  });
  figure.querySelector(".details").addEventListener("click", ({ target }) => {
    if (target.matches(".link")) viewer.goTo(viewer.node(target.textContent));
  });
}

/** Make a `figure.viewer` live. It opens at the task `around`, or else where the graph begins. */
export function startViewer(figure, around) {
  const viewer = new Viewer(figure);
  enableZoom(viewer);
  enablePanning(viewer);
  enablePicking(viewer);
  const wanted = around === undefined ? null : viewer.node(around);
  const { width, height } = viewer.svg.viewBox.baseVal;
  const nodes = [...viewer.svg.querySelectorAll(".node")];
  const places = nodes.map((node) => node.getBoundingClientRect()[height > width ? "top" : "left"]);
  if (wanted) viewer.goTo(wanted);
  else if (nodes.length) viewer.centre(nodes[places.indexOf(Math.min(...places))]);
  return viewer;
}
