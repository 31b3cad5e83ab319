// The pieces that the views share.

import { h } from "./dom.js";
import { app, change, render, set, setting } from "./session.js";

const MACHINE = /mach|masch|auto|cur(e|ing)|test|unattended|process|robot|wait/i;
const REPEATED = ["ignore", "skip", "column", "where"];

export const button = (text, onclick, props) =>
  h("button", { type: "button", onclick, ...props }, text);

export const primary = (text, onclick, props) =>
  button(text, onclick, { class: "primary", ...props });

export const link = (text, view) => h("a", { href: `#${app.id}/${view}` }, text);

export const row = (...children) => h("div.row", {}, children);

export const card = (id, title, ...children) =>
  h("section.card", { id }, title && h("h2", {}, title), children);

export const field = (label, control, hint) =>
  h("label.field", {}, h("span", {}, label), control, hint && h("small", {}, hint));

export const input = (id, value, take, props) =>
  h("input", {
    id,
    value: value ?? "",
    autocomplete: "off",
    onchange: ({ target }) => take(target.value.trim()),
    ...props,
  });

/** An input whose text is only needed when a button is pressed. */
export function draft(id, usual = "", props = {}) {
  const oninput = ({ target }) => {
    app.ui[id] = target.value;
  };
  return h("input", { id, value: app.ui[id] ?? usual, autocomplete: "off", oninput, ...props });
}

export const drafted = (id) => document.getElementById(id).value.trim();

/** `options` are pairs of a value and its words. */
export function select(id, value, options, take, props) {
  const known = options.some(([own]) => own === value) ? options : [...options, [value, value]];
  const items = known.map(([own, words]) => h("option", { value: own }, words));
  return h("select", { id, value, onchange: ({ target }) => take(target.value), ...props }, items);
}

export const checkbox = (words, checked, take, props) =>
  h(
    "label.check",
    {},
    h("input", { type: "checkbox", checked, onchange: (e) => take(e.target.checked), ...props }),
    words,
  );

/** A section that opens, and stays as it is when the page is drawn again. */
export function folded(id, title, isOpen, ...children) {
  const onclick = (event) => {
    event.preventDefault();
    app.ui[id] = !event.target.closest("details").open;
    render();
  };
  return h(
    "details",
    { id, open: app.ui[id] ?? isOpen },
    h("summary", { onclick }, title),
    children,
  );
}

export function filePicker(id, words, take, props) {
  const onchange = ({ target }) => {
    const files = [...target.files];
    target.value = "";
    if (files.length) take(files);
  };
  const { class: look, ...rest } = props ?? {};
  return h(
    "label.button",
    { class: look },
    words,
    h("input", { id, type: "file", onchange, ...rest }),
  );
}

/** Add one value of a flag. It replaces the one for the same role or column. */
export function choose(name, value) {
  const key = (text) => (text.includes("=") ? text.split("=")[0] : text);
  const others = () => setting(name).filter((each) => key(each) !== key(value));
  return set(() => ({ [name]: [...(REPEATED.includes(name) ? others() : []), value] }));
}

/** Show one of cpplan's messages. Each way out that it names is a button. */
export function message({ tone, place, parts }, id) {
  const shown = parts.map((part) => {
    if (part.set && app.work) return button(part.text, () => choose(...part.set), { class: "way" });
    return part.name ? h("b", {}, part.name) : part.text;
  });
  // The message on a further column of times does not know of lines, where it may run unattended.
  const left = parts.find((part) => part.set?.[0] === "ignore")?.set[1] ?? "";
  if (app.work && MACHINE.test(left) && parts.some((part) => part.set?.[1].startsWith("time="))) {
    const way = button(`Machine time: ${left}`, () => choose("unattended", left), { class: "way" });
    shown.push(" If it runs on with no worker, choose ", way, ".");
  }
  const where = /^\d/.test(place) ? `Line ${place.split(":")[0]}` : place;
  return h("p.message", { id, class: tone }, where && h("span.place", {}, where), shown);
}

export function messages(id, all) {
  const notes = all.filter(({ tone }) => tone === "note");
  const list = (own) => own.map((each) => message(each));
  return h(
    "div.messages",
    { id },
    list(all.filter(({ tone }) => tone !== "note")),
    notes.length > 0 && folded(`${id}-notes`, `Notes (${notes.length})`, false, list(notes)),
  );
}

export const citations = (cited) =>
  h(
    "ul.cited",
    {},
    cited.map(({ words, place }) => h("li", {}, words, place && h("span.quiet", {}, ` ${place}`))),
  );

export const banner = (id, tone, headline, ...sentences) =>
  h(
    "div.verdict",
    { id, class: tone },
    h("strong", {}, headline),
    sentences.flat().map((each) => (typeof each === "string" && each ? h("p", {}, each) : each)),
  );

export function commands(id, ...lines) {
  const own = lines.filter(Boolean);
  if (!own.length) return null;
  return folded(
    `${id}-command`,
    "The same from a terminal",
    false,
    h("p.quiet", {}, "In the folder ", h("code", {}, app.work.folder), ":"),
    own.map((line) => h("p", {}, h("code.command", {}, line))),
  );
}

/** Draw loads as small bars under a dashed takt, which stands at the same height for any `top`. */
export function bars({ loads, cycle, greatest }, top = Math.max(cycle, greatest)) {
  const share = (time) => `${(100 * time) / (top || 1)}%`;
  return h(
    "div.bars",
    { role: "img", "aria-label": "The load of each workplace", style: `--takt: ${share(cycle)}` },
    loads.map((load) =>
      h("i", { class: load > cycle + 0.005 && "late", style: `height: ${share(load)}` }),
    ),
  );
}

export function searchTime() {
  const options = [
    ["5", "5 seconds"],
    ["20", "20 seconds"],
    ["60", "1 minute"],
    ["600", "10 minutes"],
    ["3600", "1 hour"],
  ];
  const take = (seconds) => change("seconds", { seconds });
  const list = select("seconds", String(app.work.seconds), options, take);
  return h("label.quiet.inline", {}, "Search for up to ", list);
}

export const isSearching = () => Boolean(app.work.job?.running);
