// Finding a task, or any other words, in the page's graphs and tables.

import { startViewer } from "./viewer.js";

const MOST_FOUND = 30;

const viewers = [...document.querySelectorAll(".viewer")].map((figure) =>
  startViewer(figure, document.body.dataset.around),
);

/** Scroll a long table to its row, and leave the page where it is. */
function scrollToRow(row) {
  const frame = row.closest(".scroll");
  const below = row.getBoundingClientRect().top - frame.getBoundingClientRect().top;
  frame.scrollTop += below - frame.clientHeight / 2;
}

function markRow(row) {
  for (const each of document.querySelectorAll("tr.marked")) each.classList.remove("marked");
  row.classList.add("marked");
  row.scrollIntoView({ block: "center" });
}

/** Each node and row that is on the page now, with its words and a function that goes to it. */
function* places() {
  const where = (part) => part.closest(".sheet, section").querySelector("h2, h3").textContent;
  for (const viewer of viewers.filter(({ figure }) => figure.offsetParent)) {
    for (const detail of viewer.details.filter((each) => "name" in each.dataset)) {
      const { name, about } = detail.dataset;
      function go() {
        viewer.goTo(document.getElementById(about));
        viewer.figure.scrollIntoView({ block: "center" });
      }
      yield { name, words: detail.firstElementChild.textContent, where: where(detail), go };
    }
  }
  for (const row of document.querySelectorAll("tbody tr")) {
    if (!row.offsetParent) continue;
    const name = row.querySelector(".name")?.textContent;
    const words = [...row.cells].map((cell) => cell.textContent).join(" ");
    yield { name, words, where: where(row), go: () => markRow(row) };
  }
}

function enableSearch(input, list) {
  function item(...contents) {
    const made = document.createElement("li");
    made.append(...contents);
    return made;
  }

  function result({ words, where, go }) {
    const button = Object.assign(document.createElement("button"), { type: "button" });
    const place = Object.assign(document.createElement("span"), { className: "quiet" });
    place.append(`${where}: `);
    button.append(place, words);
    button.addEventListener("click", () => {
      list.hidden = true;
      go();
    });
    return item(button);
  }

  function search() {
    const wanted = input.value.trim().toLowerCase();
    list.hidden = !wanted;
    if (!wanted) return;
    const isNamed = ({ name }) => name?.toLowerCase() === wanted;
    const found = [...places()].filter(({ words }) => words.toLowerCase().includes(wanted));
    found.sort((a, b) => isNamed(b) - isNamed(a));
    list.replaceChildren(...found.slice(0, MOST_FOUND).map(result));
    if (found.length > MOST_FOUND) list.append(item(`And ${found.length - MOST_FOUND} more.`));
    if (found.length) return;
    list.append(
      item("Nothing on this page has that. Of a large plan, --around NAME shows a part."),
    );
  }

  input.addEventListener("input", search);
  input.addEventListener("focus", search);
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter") list.querySelector("button")?.click();
  });
  addEventListener("pointerdown", ({ target }) => {
    if (!input.parentElement.contains(target)) list.hidden = true;
  });
  input.parentElement.hidden = false;
}

enableSearch(document.getElementById("search"), document.getElementById("found"));
document.querySelectorAll("tr.marked").forEach(scrollToRow);
