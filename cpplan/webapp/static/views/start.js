// The first page: files to drop, earlier work, and the examples.

import { h } from "../dom.js";
import { button, card, filePicker, folded } from "../parts.js";
import { addFiles, app, ask, formOf, inTurn, render } from "../session.js";

const FEATURED = {
  "cargo-bike": ["Cargo bike", "A task table with sides and two variants"],
  "chest-freezer": ["Chest freezer", "Work from two sides, tools, and machine time"],
  kettle: ["Kettle", "A routing with no predecessors"],
  "bearing-unit": ["Bearing unit", "A product from CAD, with pictures of its steps"],
  "front-wheel": ["Front wheel", "Conditions with alternatives"],
};

function open(body) {
  app.error = null;
  inTurn(async () => {
    location.hash = (await ask("/open", body())).id;
  });
}

/** Files that are dropped on a card for them join the work. Any others begin a new one. */
export function dropped(event) {
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  const role = event.target.closest?.("[data-takes]")?.dataset.takes;
  if (role) addFiles(role, files);
  else open(() => formOf(files));
}

function earlier({ id, name, changed }) {
  const when = new Date(1000 * changed).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "short",
  });
  const remove = () => {
    if (!confirm(`Delete the work on “${name}”? Your own files stay as they are.`)) return;
    inTurn(async () => {
      await ask(`/work/${id}/delete`, {});
      app.start = await ask("/start");
    });
  };
  return h(
    "li",
    {},
    h("a", { href: `#${id}` }, name),
    h("span.quiet", {}, when),
    button("Delete", remove, { class: "plain-button", "aria-label": `Delete ${name}` }),
  );
}

function example(name, title, about) {
  const words = [h("b", {}, title), h("span.quiet", {}, about)];
  return button(words, () => open(() => ({ example: name })), { id: `example-${name}` });
}

async function quit() {
  await inTurn(() => ask("/quit", {}));
  app.ui.hasQuit = true;
  render();
}

export function startView() {
  if (!app.start) return null;
  if (app.ui.hasQuit) return h("main", {}, h("h1", {}, "cpplan has ended"), "Your work is kept.");
  const { recent, examples, limit, folder, version } = app.start;
  const others = Object.entries(examples).filter(([name]) => !FEATURED[name]);
  const take = (files) => open(() => formOf(files));
  return h(
    "main",
    { id: "view-start" },
    h("h1", {}, "Plan an assembly line"),
    h("p.quiet", {}, "From your own task table to a balanced line and its station sheets."),
    h(
      "div.drop",
      {},
      h("h2", {}, app.waiting ? "Opening…" : "Drop your task table here"),
      h("p", {}, "An Excel or CSV file with each task, its time and what must come before it."),
      filePicker("files", "Choose files", take, { multiple: true, class: "primary" }),
      h(
        "p.quiet",
        {},
        "No predecessors? Drop several years' routings together. A CAD assembly, ",
        `a conditions file or saved work will do too. Up to ${limit} MB at a time.`,
      ),
    ),
    recent.length > 0 &&
      card("recent", "Go on with earlier work", h("ul.recent", {}, recent.map(earlier))),
    card(
      "examples",
      "Or try an example",
      h(
        "div.examples",
        {},
        Object.entries(FEATURED).map(([name, own]) => example(name, ...own)),
      ),
      folded(
        "more-examples",
        "More examples",
        false,
        h(
          "div.examples",
          {},
          others.map(([name, about]) => example(name, name, about)),
        ),
      ),
    ),
    h(
      "footer.quiet",
      {},
      `cpplan ${version}. Nothing leaves this computer, and your own files are never changed. `,
      "Your work is kept in ",
      h("code", {}, folder),
      ". ",
      button("End cpplan", quit, { id: "quit" }),
    ),
  );
}
